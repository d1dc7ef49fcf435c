"""Section 2.3: from the tempo to the beats."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..dsp import local_maxima
from ..estimate import WindowTempo
from ..parameters import between, non_negative


@dataclass(frozen=True)
class BeatLocation:
    """Section 2.3. Both values are fractions of the beat period."""

    search_radius: float = 0.1
    tempo_change: float = 0.1

    def __post_init__(self) -> None:
        between(self, "search_radius", 0, 0.5)
        non_negative(self, "tempo_change")


def locate_beats(
    detection: np.ndarray, frame_rate: float, windows: list[WindowTempo], location: BeatLocation
) -> list[float]:
    """Section 2.3: beat times in seconds. Each window places the beats up to the start of the next."""
    peaks = local_maxima(detection).tolist()
    beats: list[float] = []
    for previous, window, following in zip([None, *windows], windows, [*windows[1:], None], strict=False):
        period = 60 * frame_rate / window.bpm
        start, end = round(window.start * frame_rate), round(window.end * frame_rate)
        stop = len(detection) if following is None else min(end, round(following.start * frame_rate))
        if (
            beats
            and previous is not None
            and previous.end >= window.start
            and abs(window.bpm / previous.bpm - 1) <= location.tempo_change
        ):
            expected = beats[-1] + period
        else:
            expected = start + pulse_train_phase(detection[start:end], period)
            if beats and expected - beats[-1] < period / 2:  # the beat that the last window placed
                expected += period
        radius = location.search_radius * period
        beats += followed_beats(detection, peaks, expected, period, stop, radius)
    return [beat / frame_rate for beat in beats]


def pulse_train_phase(detection: np.ndarray, period: float) -> float:
    """t0: the first pulse of the train that correlates best with p(k), among trains through its maxima."""
    phases = local_maxima(detection) % period
    trains = np.rint(phases[:, None] + period * np.arange(math.ceil(len(detection) / period))).astype(int)
    correlations = np.append(detection, 0.0).take(trains, mode="clip").sum(axis=1)
    return float(phases[correlations.argmax()]) if len(phases) else 0.0


def followed_beats(
    detection: np.ndarray, peaks: list[int], expected: float, period: float, stop: int, radius: float
) -> Iterator[float]:
    """Each beat is the highest peak within `radius` frames of where it is expected, or else that position."""
    while expected < stop:
        near = peaks[bisect_left(peaks, expected - radius) : bisect_right(peaks, expected + radius)]
        beat = max(near, key=detection.item, default=expected)
        yield beat
        expected = beat + period
