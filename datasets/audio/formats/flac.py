"""FLAC (RFC 9639). Its frames are numbered, so the last one gives the length where the header does not."""

from __future__ import annotations

import functools
import itertools
import re
from dataclasses import dataclass

from ..errors import broken
from ..parts import Bytes, Part, patched

_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")
_LENGTH_MASK = (1 << 36) - 1
_PROBES = 5


def flac(data: Bytes, span: range) -> tuple[Part, int]:
    first, end = _after_metadata(data, span), span.stop
    field = int.from_bytes(data[span.start + 18 : span.start + 26])
    stated, opening = field & _LENGTH_MASK, data[first : first + 4]
    if opening[:2] not in (b"\xff\xf8", b"\xff\xf9") and (stated or first < end):
        raise broken("no frame follows its header")
    frames = _Frames(data, first, opening, int.from_bytes(data[span.start + 10 : span.start + 12]))
    found = frames.length(end)
    largest_frame = int.from_bytes(data[span.start + 15 : span.start + 18])
    too_long = 0 < largest_frame * (stated // max(1, frames.block) + 1) < end - first
    # The search for another file's start reads every byte, so it is made only if the numbers give cause.
    if (found != stated or too_long or not frames.rise(end)) and (other := _START.search(data, first, end)):
        end = other.start()
        found = frames.length(end)
    whole = range(span.start, end)
    if found <= stated:  # the decoder finds what is missing, and checks every frame's CRC
        return Part("flac", [whole], in_place=span.start == 0), end
    corrected = (field - stated + found).to_bytes(8)
    return Part("flac", patched(whole, span.start + 18, corrected)), end


def _after_metadata(data: Bytes, span: range) -> int:
    position, is_last = span.start + 4, False
    while not is_last and position + 4 <= span.stop:
        is_last = data[position] >= 0x80
        position += 4 + int.from_bytes(data[position + 1 : position + 4])
    if not is_last or position > span.stop:
        raise broken("it ends inside its header")
    return position


@dataclass(frozen=True)
class _Frames:
    """The frames from `first` on, which begins with `opening`. All but the last hold `block` samples."""

    data: Bytes
    first: int
    opening: bytes
    block: int

    def length(self, end: int) -> int:
        """The samples up to the last frame that follows on from another, or 0 if there is none."""
        origin = self._samples(self.first)
        if not origin:
            return 0
        later: dict[int, int] = {}
        while (end := self.data.rfind(self.opening[:2], self.first, end)) >= 0:
            if samples := self._samples(end):
                if samples.stop in later:
                    return later[samples.stop] - origin.start
                later[samples.start] = samples.stop
        return len(origin)

    def rise(self, end: int) -> bool:
        """Whether the frames at some evenly spread places are in order."""
        places = (self.first + (end - self.first) * probe // _PROBES for probe in range(_PROBES))
        return all(a < b for a, b in itertools.pairwise(self._next_sample(place, end) for place in places))

    def _next_sample(self, position: int, end: int) -> int:
        while (position := self.data.find(self.opening[:2], position, end)) >= 0:
            if samples := self._samples(position):
                return samples.start
            position += 1
        return -1

    def _samples(self, position: int) -> range | None:
        """Which samples the frame here holds, or None if this is not a header of this stream."""
        head, opening = self.data[position : position + 16], self.opening
        if (
            len(head) < 8
            or head[:2] != opening[:2]
            or (head[2] ^ opening[2]) & 15
            or (head[3] ^ opening[3]) & 15
        ):
            return None
        ones = 8 - (head[4] ^ 0xFF).bit_length()  # the number is coded as in UTF-8
        number, after = head[4] & 0x7F >> ones, 4 + max(1, ones)
        for byte in head[5:after]:
            number = number << 6 | byte & 0x3F
        code = head[2] >> 4
        if code in (6, 7):
            count, after = int.from_bytes(head[after : after + code - 5]) + 1, after + code - 5
        else:
            count = 192 if code == 1 else 144 << code if code < 6 else 1 << code
        after += {12: 1, 13: 2, 14: 2}.get(head[2] & 15, 0)
        if _crc8(head[: after + 1]):
            return None
        start = number if head[1] & 1 else number * self.block
        return range(start, start + count)


def _crc8(content: bytes) -> int:
    crc = 0
    for byte in content:
        crc = _crc8_of_byte(crc ^ byte)
    return crc


@functools.cache
def _crc8_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc << 1 ^ 0x107 if crc & 0x80 else crc << 1
    return crc
