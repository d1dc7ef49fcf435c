"""MP3, and layers I and II (ISO 11172-3, 13818-3), with the Xing, Info and VBRI headers that count frames."""

from __future__ import annotations

import functools
import itertools
import re
from dataclasses import dataclass

from ..errors import AudioError, broken
from ..parts import Bytes, Part, Piece, patched
from .frames import Frame, Framing, Run
from .tag_bounds import after_tags, before_tags

_KBPS_1 = {
    1: tuple(range(32, 449, 32)),
    2: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    3: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_KBPS_2 = {
    1: (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    **dict.fromkeys((2, 3), (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)),
}
_LONGEST_FRAME = 3456  # that libsndfile decodes
_LONGEST_FREE_FRAME = 4051  # that twolame writes
_MISCOUNT = 2  # encoders differ on whether the header's frame and the last one count
_COUNTERS = (b"Xing", b"Info")


@dataclass(frozen=True)
class _Header:
    """`size` is 0 in the free format. A Xing header would be `counter_offset` bytes into the frame."""

    size: int
    kind: int
    samples: int
    counter_offset: int


@functools.lru_cache(maxsize=4096)
def _header(head: bytes) -> _Header | None:
    bits = int.from_bytes(head)
    version, layer, speed, rate = bits >> 19 & 3, 4 - (bits >> 17 & 3), bits >> 12 & 15, bits >> 10 & 3
    if bits >> 21 != 0x7FF or version == 1 or layer == 4 or speed == 15 or rate == 3:
        return None
    first, mono = version == 3, bits >> 6 & 3 == 3
    samples = 384 if layer == 1 else 1152 if first or layer == 2 else 576
    hertz = (44100, 48000, 32000)[rate] // {3: 1, 2: 2, 0: 4}[version]
    slot, kbps = 4 if layer == 1 else 1, (_KBPS_1 if first else _KBPS_2)[layer][speed - 1]
    size = (samples * kbps * 125 // slot // hertz + (bits >> 9 & 1)) * slot if speed else 0
    side_bytes = (17 if mono else 32) if first else (9 if mono else 17)
    return _Header(size, bits & 0x1E0C00 | mono, samples, 4 + side_bytes)


def _frame(data: Bytes, position: int) -> Frame | None:
    if not (header := _header(data[position : position + 4])):
        return None
    if header.size:
        return header.size, header.kind
    size, padding = _free_size(data, position), data[position + 2] >> 1 & 1
    return (size, header.kind | size - padding << 24) if size else None


def _free_size(data: Bytes, position: int) -> int:
    """A free-format frame ends at the next header like its own, or with the sound."""
    head, limit = data[position : position + 4], position + _LONGEST_FREE_FRAME + 4
    if head[1] & 6 == 6:  # no encoder is known to write layer I so, and silence in PCM looks like it
        return 0
    found = position + 20
    while (found := data.find(head[:2], found + 1, limit)) >= 0:
        if (
            not (int.from_bytes(data[found : found + 4]) ^ int.from_bytes(head)) & ~0x270
        ):  # padding, stereo mode
            return found - position
    end = before_tags(data)
    return end - position if position < end < limit else 0


MPEG = Framing(re.compile(rb"\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff][^\xf0-\xff]"), _frame)


def mpeg(data: Bytes, span: range) -> tuple[Part, int]:
    """The frames up to the next file's tag, counting header, sample rate or number of channels."""
    if not (header := _header(data[span.start : span.start + 4])):
        raise broken("its first frame has no header")
    counter = span.start + header.counter_offset
    has_xing = data[counter : counter + 4] in _COUNTERS  # a decoder plays no such frame
    stated = _stated_count(data, span.start, counter)
    runs = [_run(data, span.start, span.stop, header)]
    count = runs[0].count - has_xing
    # Bytes or older headers between the frames do no harm if every frame is there.
    while count < stated - _MISCOUNT and (run := _resumed(data, runs[-1].span.stop, span.stop, header)):
        runs.append(run)
        count += run.count
    slack = _MISCOUNT if all(a.span.stop == b.span.start for a, b in itertools.pairwise(runs)) else 0
    if count < stated - slack:
        raise broken(f"it has {count} of the {stated} frames that its header counts")
    if len(runs) > 1 and count > stated + slack:
        raise broken(f"its frames break off at byte {runs[0].span.stop}")
    stop, note = runs[-1].span.stop, ""
    counted = stated > 0 and count <= stated + _MISCOUNT
    if not counted:
        stop, note = MPEG.ending(data, runs[-1], span.stop)
    elif (following := MPEG.next_run(data, after_tags(data, stop), span.stop, span.stop)) is not None:
        stop = following
    pieces: list[Piece] = [run.span for run in runs]
    in_place = len(runs) == 1 and span.start == after_tags(data, 0)
    if not header.size and data[span.start + 1] & 6 == 4 and (fixed := _at_a_fixed_rate(data, runs)):
        pieces, in_place = fixed, False
    elif has_xing and stated:
        if not counted:  # frames were appended, and a decoder stops at the count
            pieces, in_place = patched(runs[0].span, counter + 8, count.to_bytes(4)), False
        return Part("mp3", pieces, in_place, note=note), stop
    # libsndfile stops at the length that it guesses from the file's size and the first frame's.
    return Part("mp3", pieces, in_place, count * header.samples, note, count * _LONGEST_FRAME), stop


def _at_a_fixed_rate(data: Bytes, runs: list[Run]) -> list[Piece]:
    """Free-format layer II frames, padded to the highest bit rate. Empty if they can be decoded as they are.

    At 32 and 44.1 kHz, libsndfile takes the wrong table of bit allocations for the free format, and decodes
    noise. The right one is that of the high rates. A layer II frame stands alone, so zeros may follow it.
    """
    first = runs[0].span.start
    size, fixed = _free_size(data, first), _header(_with_highest_rate(data[first : first + 4]))
    assert fixed is not None
    if size <= _LONGEST_FRAME and (not data[first + 1] & 8 or data[first + 2] >> 2 & 3 == 1):
        return []  # MPEG-2 has one table, and so have the high rates at 48 kHz
    pieces: list[Piece] = []
    for run in runs:
        position = run.span.start
        while position < run.span.stop:
            if (size := _free_size(data, position)) > fixed.size + 1:
                raise AudioError(
                    "it is a free-format MP2 whose bit rate is too high for our decoders: "
                    "encode it again at a standard bit rate, or as FLAC"
                )
            padded = size > fixed.size
            head = _with_highest_rate(data[position : position + 4], padded)
            pieces += [head, range(position + 4, position + size), _zeros(fixed.size + padded - size)]
            position += size
    return pieces


@functools.lru_cache(maxsize=64)
def _with_highest_rate(head: bytes, padded: bool = False) -> bytes:
    return (int.from_bytes(head) & ~0x200 | 0xE000 | padded << 9).to_bytes(4)


_zeros = functools.lru_cache(maxsize=4)(bytes)


def _stated_count(data: Bytes, start: int, counter: int) -> int:
    """0 if the first frame gives none."""
    if data[counter : counter + 4] in _COUNTERS and int.from_bytes(data[counter + 4 : counter + 8]) & 1:
        return int.from_bytes(data[counter + 8 : counter + 12])
    return int.from_bytes(data[start + 50 : start + 54]) if data[start + 36 : start + 40] == b"VBRI" else 0


def _has_counter(data: Bytes, start: int, header: _Header) -> bool:
    counter = start + header.counter_offset
    return data[counter : counter + 4] in _COUNTERS or data[start + 36 : start + 40] == b"VBRI"


def _run(data: Bytes, start: int, end: int, header: _Header) -> Run:
    """The frames before another file's counting header."""
    return MPEG.run(
        data, start, end, lambda count, position: count > 1 and _has_counter(data, position, header)
    )


def _resumed(data: Bytes, position: int, end: int, header: _Header) -> Run | None:
    """The next frames, if they are of the same kind."""
    if (start := MPEG.next_run(data, position, end, end)) is None:
        return None
    other = _header(data[start : start + 4])
    return _run(data, start, end, header) if other and other.kind == header.kind else None
