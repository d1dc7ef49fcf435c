"""Conditioning that every method shares: no gain, DC offset or outer silence reaches a paper's stages."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import ArrayLike

SILENCE = 1e-3  # of the peak: -60 dB
MIN_SECONDS = 2.0  # two periods at 60 BPM
BLOCK = 1 << 16  # samples: a block stays in the processor's cache
NO_TEMPO_FOUND = "the method found no steady beat"


@dataclass(frozen=True)
class Recording:
    """The sounding part of a mono signal. It begins `start_seconds` into the input."""

    raw: np.ndarray
    sample_rate: float
    start_seconds: float
    offset: float
    peak: float

    @property
    def seconds(self) -> float:
        return len(self.raw) / self.sample_rate

    def samples(self, sample_rate: float, start: float = 0.0, end: float | None = None) -> np.ndarray:
        """A new float32 array of the seconds from `start` to `end`, with zero mean and a peak near 1."""
        raw = self._between(start, end)
        joined = np.empty(int(len(raw) * sample_rate / self.sample_rate) + 2, np.float32)
        filled = 0
        for block in self.blocks(sample_rate, start, end):
            joined[filled : filled + len(block)] = block
            filled += len(block)
        return joined[:filled]

    def blocks(
        self, sample_rate: float, start: float = 0.0, end: float | None = None
    ) -> Iterator[np.ndarray]:
        """`samples` in consecutive pieces of any length, so that an hour of audio is not copied whole."""
        raw = self._between(start, end)
        stream = None
        if sample_rate != self.sample_rate:
            stream = soxr.ResampleStream(self.sample_rate, sample_rate, 1, dtype="float32", quality="MQ")
        for i in range(0, len(raw), BLOCK):
            block = self._normalised(raw[i : i + BLOCK])
            yield block if stream is None else stream.resample_chunk(block, last=i + BLOCK >= len(raw))

    def _between(self, start: float, end: float | None) -> np.ndarray:
        last = None if end is None else round(end * self.sample_rate)
        return self.raw[round(start * self.sample_rate) : last]

    def _normalised(self, raw: np.ndarray) -> np.ndarray:
        normalised = raw - np.float32(self.offset)
        normalised *= np.float32(1 / self.peak)
        return normalised


def checked_samples(samples: ArrayLike, sample_rate: float) -> np.ndarray:
    """The input as a float32 vector; raises ValueError for what is not mono audio."""
    return _checked(samples, sample_rate)[0]


def _checked(samples: ArrayLike, sample_rate: float) -> tuple[np.ndarray, float, float]:
    """The vector with its lowest and highest sample, which also show whether all are finite."""
    if not 0 < sample_rate < np.inf:
        raise ValueError(f"the sample rate must be a positive number of hertz, not {sample_rate}")
    vector = np.ascontiguousarray(samples, dtype=np.float32)
    if vector.ndim != 1:
        raise ValueError(f"samples must be mono, of shape (n,), not {vector.shape}: average the channels")
    lowest, highest = (float(vector.min()), float(vector.max())) if vector.size else (0.0, 0.0)
    if not math.isfinite(highest - lowest):
        raise ValueError("the samples hold NaN or infinite values: repair the audio or decode it again")
    return vector, lowest, highest


def sounding_part(samples: ArrayLike, sample_rate: float) -> Recording | None:
    """The input without its outer silence, or None if what remains cannot hold a tempo."""
    found = sounding_part_or_reason(samples, sample_rate)
    return None if isinstance(found, str) else found


def sounding_part_or_reason(samples: ArrayLike, sample_rate: float) -> Recording | str:
    """`sounding_part`, with the reason in place of None."""
    vector, lowest, highest = _checked(samples, sample_rate)
    shortest = max(MIN_SECONDS * sample_rate, 2)

    def too_short(count: int) -> str:
        seconds = min(round(count / sample_rate, 1), MIN_SECONDS - 0.1)
        return f"{seconds:.1f} s of sound is too short: a tempo needs {MIN_SECONDS:g} s"

    if len(vector) < shortest:
        return too_short(len(vector))
    # Digital silence goes first, whatever its level: it may have been added after a DC offset was.
    start, end = _constant_run(vector), len(vector) - _constant_run(vector[::-1])
    if end - start < shortest:
        return too_short(end - start) if end > start else "the audio is silent"
    body = vector[start:end]
    if {float(vector[0]), float(vector[-1])} & {lowest, highest}:
        lowest, highest = float(body.min()), float(body.max())
    sparse = np.sort(body[:: max(1, len(body) // 4096) | 1])
    rest = float(sparse[len(sparse) // 2])
    threshold = SILENCE * max(highest - rest, rest - lowest)
    lead = _quiet_run(body, rest, threshold)
    body = body[lead : len(body) - _quiet_run(body[::-1], rest, threshold)]
    if len(body) < shortest:
        return too_short(len(body))
    offset = _mean(body)
    peak = max(highest - offset, offset - lowest)
    recording = Recording(body, sample_rate, (start + lead) / sample_rate, offset, peak)
    return "the audio is one sound that dies away" if _only_dies_away(recording) else recording


def _mean(vector: np.ndarray) -> float:
    """Several times faster than `mean`, and as exact: only short runs are summed in single precision."""
    whole = len(vector) - len(vector) % 256
    runs = vector[:whole].reshape(-1, 256) @ np.ones(256, np.float32)
    return float(runs.sum(dtype=np.float64) + vector[whole:].sum(dtype=np.float64)) / len(vector)


def _quiet_run(vector: np.ndarray, level: float, threshold: float) -> int:
    """How many leading samples stay within `threshold` of `level`."""
    for i in range(0, len(vector), 4096):
        loud = np.abs(vector[i : i + 4096] - np.float32(level)) > threshold
        if loud.any():
            return i + int(loud.argmax())
    return len(vector)


def _constant_run(vector: np.ndarray) -> int:
    return _quiet_run(vector, float(vector[0]), 0.0) if vector[0] == vector[1] else 0


def _only_dies_away(recording: Recording) -> bool:
    """Whether this is one long hit, such as a cymbal: it never swells again and ends 20 dB down."""
    size = max(1, round(0.1 * recording.sample_rate))
    first = quietest = float(np.std(recording.raw[:size]))
    for i in range(size, len(recording.raw) - size + 1, size):
        level = float(np.std(recording.raw[i : i + size]))
        if level > 1.25 * quietest:
            return False
        quietest = min(quietest, level)
    return quietest < 0.1 * first
