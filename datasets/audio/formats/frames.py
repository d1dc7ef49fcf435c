"""Formats that are a bare row of frames, each of which gives its own size: MP3, ADTS (raw AAC) and AC-3."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import broken
from ..parts import Bytes, Part
from .tag_bounds import ID3V2, after_tags, zeros_at

_CONFIRMING_FRAMES = 4  # other bytes look like one header now and then, but not like this many in a row
_AC3_KBPS = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640)

# A frame's size in bytes, and its kind: whatever must stay the same for one decoder to go on.
Frame = tuple[int, int]


@dataclass(frozen=True)
class Run:
    """`count` whole frames of one kind, without a byte between them. The last starts at `last`."""

    span: range
    count: int
    last: int


@dataclass(frozen=True)
class Framing:
    """`sync` matches a header's first bytes, and `frame_at` gives None where there is no header."""

    sync: re.Pattern[bytes]
    frame_at: Callable[[Bytes, int], Frame | None]

    def run(self, data: Bytes, start: int, end: int, stops: Callable[[int, int], bool] | None = None) -> Run:
        """`stops` is asked before each frame, with the count so far and the frame's position."""
        frame_at, position, last, count = self.frame_at, start, start, 0
        frame = first = frame_at(data, start)
        while frame and first and frame[1] == first[1] and position + frame[0] <= end:
            if stops and stops(count, position):
                break
            last, position, count = position, position + frame[0], count + 1
            frame = frame_at(data, position)
        return Run(range(start, position), count, last)

    def starts_run(self, data: Bytes, start: int, end: int) -> bool:
        run = self.run(data, start, end, lambda count, _: count == _CONFIRMING_FRAMES)
        return run.count == _CONFIRMING_FRAMES or (run.count > 1 and run.span.stop == end)

    def next_run(self, data: Bytes, start: int, before: int, end: int) -> int | None:
        while found := self.sync.search(data, start, before):
            if self.starts_run(data, found.start(), end):
                return found.start()
            start = found.start() + 1
        return None

    def ending(self, data: Bytes, run: Run, end: int) -> tuple[int, str]:
        """Where to go on after frames of which nothing says how many there should be, and a note.

        Raises AudioError if there are more frames behind bytes that are not a tag.
        """
        stop = run.span.stop
        if stop == end or self.starts_run(data, stop, end):
            return stop, ""
        after = after_tags(data, stop)
        tagged = after > stop + zeros_at(data, stop)
        if (following := self.next_run(data, min(after, end), end, end)) is not None:
            if tagged and following == after:
                return after, ""
            # A cut frame of one file runs into the tag of the next.
            tag = ID3V2.search(data, run.last, following)
            if tag and self.starts_run(data, after_tags(data, tag.start()), end):
                return tag.start(), "one of the joined files ends inside a frame"
            raise broken(f"its frames break off at byte {stop} and go on at {following}")
        if tagged or (after >= end and end - stop < len(run.span) // 100):
            return after, ""
        if self.sync.match(data, stop) and end - stop < 2 * (stop - run.last) + 2048:
            return end, "it ends inside a frame, so it may be truncated"
        return end, f"its last {end - stop} bytes are not audio, so it may be truncated"


def _adts_frame(data: Bytes, position: int) -> Frame | None:
    header = int.from_bytes(data[position : position + 6])
    size = header >> 5 & 0x1FFF
    return (size, header >> 22 & 0x3F7) if header >> 32 & 0xFFF6 == 0xFFF0 and size > 7 else None


def _ac3_frame(data: Bytes, position: int) -> Frame | None:
    header = data[position : position + 6]
    if len(header) < 6 or header[:2] != b"\x0b\x77":
        return None
    rate, code, version = header[4] >> 6, header[4] & 0x3F, header[5] >> 3
    if version > 10:  # E-AC-3
        return 2 * (int.from_bytes(header[2:4]) & 0x7FF) + 2, rate
    if rate == 3 or code >= 2 * len(_AC3_KBPS):
        return None
    words = _AC3_KBPS[code // 2] * 96_000 // (48_000, 44_100, 32_000)[rate] + (code % 2 if rate == 1 else 0)
    return 2 * words, rate


ADTS = Framing(re.compile(rb"\xff[\xf0\xf1\xf8\xf9]"), _adts_frame)
AC3 = Framing(re.compile(rb"\x0b\x77"), _ac3_frame)


def adts(data: Bytes, span: range) -> tuple[Part, int]:
    return _part("aac", ADTS, data, span)


def ac3(data: Bytes, span: range) -> tuple[Part, int]:
    return _part("ac3", AC3, data, span)


def _part(container: str, framing: Framing, data: Bytes, span: range) -> tuple[Part, int]:
    run = framing.run(data, span.start, span.stop)
    stop, note = framing.ending(data, run, span.stop)
    frames = run.span if stop >= run.span.stop else range(span.start, run.last)  # without a cut last frame
    return Part(container, [frames], note=note), stop
