"""Section 2.3: from the tempo to the beats."""

from __future__ import annotations

import math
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
    is_peak = np.zeros(len(detection), bool)
    is_peak[local_maxima(detection)] = True
    heights = np.where(is_peak, detection, 0)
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
        while expected < stop:
            beats.append(nearest_onset(heights, expected, location.search_radius * period))
            expected = beats[-1] + period
    return [beat / frame_rate for beat in beats]


def pulse_train_phase(detection: np.ndarray, period: float) -> float:
    """t0: the first pulse of the train that correlates best with p(k), among trains through its maxima."""
    phases = local_maxima(detection) % period
    if not len(phases):
        return 0.0
    pulses = np.rint(phases[:, None] + period * np.arange(math.ceil(len(detection) / period))).astype(int)
    correlation = np.append(detection, 0).take(pulses, mode="clip").sum(axis=1)
    return float(phases[correlation.argmax()])


def nearest_onset(peak_heights: np.ndarray, expected: float, radius: float) -> float:
    """The highest peak within `radius` frames of the expected beat, or that position if there is none."""
    first = max(0, math.ceil(expected - radius))
    nearby = peak_heights[first : math.floor(expected + radius) + 1]
    if len(nearby) and nearby[top := nearby.argmax()] > 0:
        return first + int(top)
    return expected
