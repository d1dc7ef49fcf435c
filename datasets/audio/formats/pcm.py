"""WAV, RF64, Wave64, AIFF, AU and CAF: a header that gives the size of the sound, and then the sound."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..errors import AudioError, broken
from ..parts import Bytes, Part, patched
from .mpeg import MPEG, mpeg
from .tag_bounds import after_tags

Order = Literal["little", "big"]

_SLACK_BYTES = 1024  # some programs count the header into the size
_STRAY_BYTES = 4096  # this much after the sound is not taken for more of it
_MPEG_CODECS = (0x50, 0x55)
_CHUNK_NAME = re.compile(rb"[\w ]{4}")
_TAG_CHUNKS = (b"LIST", b"id3 ", b"ID3 ")
_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b".snd", b"caff", b"fLaC", b"OggS")


@dataclass(frozen=True)
class _Size:
    """A size field of `width` bytes. It counts `overhead` bytes besides what it measures."""

    position: int
    width: int
    order: Order
    overhead: int = 0

    def stated(self, data: Bytes) -> int:
        return int.from_bytes(data[self.position : self.position + self.width], self.order)

    def is_placeholder(self, data: Bytes) -> bool:
        """What a program that cannot seek back leaves where the size belongs."""
        size = self.stated(data)
        if self.width == 8:
            return size >= 1 << 62
        return 0x7F00_0000 - _STRAY_BYTES <= size < 0x8000_0100 or size >= 0xFFFF_F000


@dataclass(frozen=True)
class _Chunking:
    """How a format's chunks are laid out: a name, a size, the content, and padding to `alignment`."""

    name_bytes: int
    size_bytes: int
    order: Order
    alignment: int
    overhead: int = 0

    def chunks(self, data: Bytes, position: int, end: int) -> Iterator[tuple[bytes, _Size, int]]:
        """Each chunk's name, its size field and the start of its content."""
        while (content := position + self.name_bytes + self.size_bytes) <= end:
            size = _Size(position + self.name_bytes, self.size_bytes, self.order, self.overhead)
            yield data[position : position + 4], size, content
            length = max(0, size.stated(data) - self.overhead)
            position = content + length
            if position < end and not _CHUNK_NAME.match(data, position):  # some programs forget the padding
                position += -length % self.alignment

    def find(self, name: bytes, data: Bytes, position: int, end: int) -> tuple[_Size, int]:
        for found, size, content in self.chunks(data, position, end):
            if found == name:
                return size, content
            if not any(found):
                break
        raise broken(f"it has no {name.decode().strip()} chunk")

    def after(self, data: Bytes, position: int, end: int) -> int:
        """The end of the well-formed chunks at `position`."""
        for name, size, content in self.chunks(data, position, end):
            stop = content + size.stated(data) - self.overhead
            if name in _SIGNATURES or not _CHUNK_NAME.match(name) or (stop > end and name not in _TAG_CHUNKS):
                break
            position = max(stop, content)
        return position


def wave(data: Bytes, span: range) -> tuple[Part, int]:
    signature, first = data[span.start : span.start + 4], span.start + 12
    chunking = _Chunking(4, 4, "big" if signature == b"RIFX" else "little", 2)
    size, start = chunking.find(b"data", data, first, span.stop)
    if signature in (b"RF64", b"BW64"):
        size = _Size(chunking.find(b"ds64", data, first, span.stop)[1] + 8, 8, "little")
    sound, stop, note = _sound(data, span, size, start, chunking)
    codec = _Size(chunking.find(b"fmt ", data, first, span.stop)[1], 2, chunking.order).stated(data)
    if codec in _MPEG_CODECS and (frame := MPEG.next_run(data, start, sound.stop, sound.stop)) is not None:
        part, after = mpeg(data, range(frame, sound.stop))
        return part.noted(note), after if MPEG.next_run(data, after, sound.stop, sound.stop) else stop
    return _part("wav", data, span, size, sound, stop, note)


def wave64(data: Bytes, span: range) -> tuple[Part, int]:
    return _chunked("w64", data, span, _Chunking(16, 8, "little", 8, 24), 40, b"data")


def aiff(data: Bytes, span: range) -> tuple[Part, int]:
    return _chunked("aiff", data, span, _Chunking(4, 4, "big", 2), 12, b"SSND")


def caf(data: Bytes, span: range) -> tuple[Part, int]:
    return _chunked("caf", data, span, _Chunking(4, 8, "big", 1), 8, b"data")


def au(data: Bytes, span: range) -> tuple[Part, int]:
    order: Order = "big" if data[span.start] == ord(".") else "little"
    size, start = _Size(span.start + 8, 4, order), span.start + _Size(span.start + 4, 4, order).stated(data)
    if not span.start + 24 <= start <= span.stop:
        raise broken("its header is incomplete")
    return _part("au", data, span, size, *_sound(data, span, size, start, None))


def _chunked(
    container: str, data: Bytes, span: range, chunking: _Chunking, header_bytes: int, name: bytes
) -> tuple[Part, int]:
    size, start = chunking.find(name, data, span.start + header_bytes, span.stop)
    return _part(container, data, span, size, *_sound(data, span, size, start, chunking))


def _sound(
    data: Bytes, span: range, size: _Size, start: int, chunking: _Chunking | None
) -> tuple[range, int, str]:
    """Where the sound is, where the recording ends, and a note."""
    stated, end = max(0, size.stated(data) - size.overhead), span.stop
    if start + stated > end:
        if start + stated > end + _SLACK_BYTES and not size.is_placeholder(data):
            raise broken(f"it has {end - start} of the {stated} bytes of sound that its header states")
        return range(start, end), end, ""
    stop = start + stated
    if chunking:
        stop = max(chunking.after(data, stop + pad, end) for pad in {0, -stated % chunking.alignment})
    following = after_tags(data, stop) if stated else stop
    is_rest = end - following > (_STRAY_BYTES if stated else 8)
    if not is_rest or data[following : following + 4] in _SIGNATURES or MPEG.starts_run(data, following, end):
        return range(start, start + stated), min(stop, end), ""
    if stop > start + stated + 8:  # chunks follow the sound, so its size is right
        return range(start, start + stated), stop, ""
    said = "less sound than there is" if stated else "no sound"
    note = f"its header states {said}, as when a recording is cut off, so it was read to the file's end"
    return range(start, end), end, "" if size.is_placeholder(data) else note


def _part(
    container: str, data: Bytes, span: range, size: _Size, sound: range, stop: int, note: str
) -> tuple[Part, int]:
    # libsndfile takes all that follows a Wave64's header for sound.
    whole = range(span.start, sound.stop if container == "w64" else stop)
    in_place = span.start == 0 and (container != "w64" or sound.stop == len(data))
    true_size = len(sound) + size.overhead
    if true_size == size.stated(data):
        return Part(container, [whole], in_place), stop
    if true_size >> 8 * size.width:
        raise AudioError("the file is over the 4 GB that its format can describe: convert it to RF64 or FLAC")
    pieces = patched(whole, size.position, true_size.to_bytes(size.width, size.order))
    return Part(container, pieces, note=note), stop
