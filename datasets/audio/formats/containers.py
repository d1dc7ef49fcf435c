"""MP4, Matroska and WebM, ASF (WMA), AVI and FLV: nested blocks, each of which states its size."""

from __future__ import annotations

from ..errors import AudioError, broken
from ..parts import Bytes, Part

_EBML, _SEGMENT, _CLUSTER = 0x1A45DFA3, 0x18538067, 0x1F43B675
_ASF_HEADER, _ASF_DATA = b"\x30\x26\xb2\x75", b"\x36\x26\xb2\x75"
_ASF_EMPTY_DATA_BYTES = 50
_ASF_PACKET_OPENING = 0x82  # nearly every program starts each packet so
_FLV_TAGS = (8, 9, 18)


def mp4(data: Bytes, span: range) -> tuple[Part, int]:
    position, missing, open_ended = span.start, {b"moov", b"mdat"}, False
    while position + 8 <= span.stop:
        size, name = int.from_bytes(data[position : position + 4]), data[position + 4 : position + 8]
        if size == 1:
            size = int.from_bytes(data[position + 8 : position + 16])
        elif size == 0 and name == b"mdat":
            size = span.stop - position
        if name == b"ftyp" and position > span.start:
            break
        if size < 8 or position + size > span.stop:
            if name in (b"moov", b"moof", b"mdat") or data.find(b"\0\0\0\x10mfhd", position, span.stop) >= 0:
                raise _cut(position)
            if open_ended and not size and name == bytes(4):  # the space that a download had reserved
                raise broken(f"it has zeros in place of a fragment at byte {position}")
            break
        open_ended = name == b"moof" or (open_ended and name != b"mfra")
        missing = {b"mdat"} | missing if name == b"moof" else missing - {name}
        position += size
    if missing:
        raise broken(f"it has no {max(missing).decode()} box")
    return Part("mp4", [range(span.start, position)]), position


def matroska(data: Bytes, span: range) -> tuple[Part, int]:
    """A live recording states no size for its segment and clusters, so their blocks are followed."""
    position, end = span.start, span.stop
    while position < end:
        name, size_position = _variable_number(data, position, 4)
        if name == _EBML and position > span.start:
            break
        marked, content = _variable_number(data, size_position, 8)
        marker = 1 << 7 * (content - size_position)
        size = None if marked == 2 * marker - 1 else marked - marker
        if content + (size or 0) > end or (size is None and name not in (_SEGMENT, _CLUSTER)):
            raise _cut(position)
        if name == _SEGMENT and size:
            end = content + size
        position = content if name in (_SEGMENT, _CLUSTER) else content + (size or 0)
    return Part("matroska", [range(span.start, position)]), position


def _variable_number(data: Bytes, position: int, widest: int) -> tuple[int, int]:
    """An EBML number with the bit that marks its width, and the position after it."""
    width = 9 - data[position].bit_length() if position < len(data) else 9
    if width > widest or position + width > len(data):
        raise _cut(position)
    return int.from_bytes(data[position : position + width]), position + width


def asf(data: Bytes, span: range) -> tuple[Part, int]:
    def size_at(position: int) -> int:
        return int.from_bytes(data[position + 16 : position + 24], "little")

    packets = span.start + size_at(span.start)
    if packets + _ASF_EMPTY_DATA_BYTES > span.stop or data[packets : packets + 4] != _ASF_DATA:
        raise _cut(span.start)
    stop = packets + size_at(packets)
    if stop > span.stop:
        raise _cut(packets)
    if stop <= packets + _ASF_EMPTY_DATA_BYTES:  # a broadcast states no size
        return Part("asf", [span]), span.stop
    if count := int.from_bytes(data[packets + 40 : packets + 48], "little"):
        first = packets + _ASF_EMPTY_DATA_BYTES
        openings = data[first : stop : max(1, (stop - first) // count)]
        if openings[0] == _ASF_PACKET_OPENING and len(set(openings)) > 1:
            raise broken("some of its packets are overwritten")
    while data[stop : stop + 4] != _ASF_HEADER and 24 <= size_at(stop) <= span.stop - stop:  # its indexes
        stop += size_at(stop)
    return Part("asf", [range(span.start, stop)]), stop


def avi(data: Bytes, span: range) -> tuple[Part, int]:
    position = span.start
    while position == span.start or data[position + 8 : position + 12] == b"AVIX":  # one for each gigabyte
        size = int.from_bytes(data[position + 4 : position + 8], "little")
        stop = span.stop if size in (0, 0xFFFF_FFFF) else position + 8 + size
        if stop > span.stop:
            raise _cut(position)
        while position < stop:
            name, size = (
                data[position : position + 4],
                int.from_bytes(data[position + 4 : position + 8], "little"),
            )
            after = position + (12 if name in (b"RIFF", b"LIST") else 8 + size)
            if after > stop or not name.replace(b" ", b"").isalnum():
                raise _cut(position)
            position = after + (after - span.start) % 2
    return Part("avi", [range(span.start, min(position, span.stop))]), position


def flv(data: Bytes, span: range) -> tuple[Part, int]:
    position = span.start + int.from_bytes(data[span.start + 5 : span.start + 9]) + 4
    while position < span.stop and data[position : position + 3] != b"FLV":
        stop = position + 15 + int.from_bytes(data[position + 1 : position + 4])
        if data[position] not in _FLV_TAGS or stop > span.stop:
            raise _cut(position)
        position = stop
    return Part("flv", [range(span.start, min(position, span.stop))]), position


def _cut(position: int) -> AudioError:
    return broken(f"the block at byte {position} is incomplete")
