"""Ogg (RFC 3533). Pages are numbered and carry a checksum, and each stream marks its first and its last."""

from __future__ import annotations

import struct
import zlib

from ..errors import broken
from ..parts import Bytes, Part

_HEADER = struct.Struct("<4sxB8xIIIB")
_FIRST, _LAST = 2, 4
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def link(data: Bytes, span: range) -> tuple[Part, int]:
    """One link of a chain: the streams that begin together, up to the end of the last of them."""
    position = span.start
    expected: dict[int, int] = {}  # the next page's number, for each stream that has not ended
    streams = 0
    while position == span.start or expected:
        if position + _HEADER.size > span.stop:
            raise broken("its last page is missing")
        signature, flags, serial, number, checksum, segments = _HEADER.unpack_from(data, position)
        body = position + _HEADER.size + segments
        stop = body + sum(data[position + _HEADER.size : body])
        if signature != b"OggS" or stop > span.stop or _checksum(data[position:stop]) != checksum:
            raise broken(f"the page at byte {position} is cut or fails its checksum")
        if flags & _FIRST and serial not in expected:
            streams += 1
        elif expected.get(serial) != number:
            raise broken(f"pages are missing before byte {position}")
        expected[serial], position = number + 1, stop
        if flags & _LAST:
            del expected[serial]
    whole = range(span.start, position)
    # libsndfile takes a length from the file's last page, and knows nothing of streams side by side.
    return Part("ogg", [whole], in_place=len(whole) == len(data), needs_ffmpeg=streams > 1), position


def _checksum(page: bytes) -> int:
    """Ogg's CRC is zlib's with the bits in the other order, and without its inversions."""
    mirrored = (page[:22] + bytes(4) + page[26:]).translate(_MIRRORED)
    crc = zlib.crc32(mirrored, 0xFFFF_FFFF) ^ 0xFFFF_FFFF
    return int.from_bytes(crc.to_bytes(4, "little").translate(_MIRRORED))
