"""Scheirer 1998, the phase: beats from the delay line of the winning filter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..dsp import frames
from ..parameters import between
from .resonators import Bank, resonate


@dataclass(frozen=True)
class Phase:
    """How many forecasts in a row make a beat, and how closely they must agree."""

    readings: int = 4
    tolerance_seconds: float = 0.04

    def __post_init__(self) -> None:
        between(self, "readings", 1, 100)
        between(self, "tolerance_seconds", 0, 0.25)


def forecast_beats(rises: np.ndarray, bank: Bank, readings: np.ndarray, winners: np.ndarray) -> np.ndarray:
    """At each reading, the frame of the next beat: the peak of the sum of the winner's delay lines."""
    summed, forecasts = rises.sum(axis=0), np.empty(len(readings), int)
    for winner in np.unique(winners):
        delay, won = int(bank.delays[winner]), winners == winner
        output = resonate(summed, delay, float(bank.feedbacks[winner]))
        forecasts[won] = delay_line_peaks(output, delay, readings[won]) + delay
    return forecasts


def delay_line_peaks(output: np.ndarray, delay: int, readings: np.ndarray) -> np.ndarray:
    """The highest of the `delay` frames that end at each reading. Of equals, the reading's own wins."""
    lines = frames(np.concatenate([np.full(delay - 1, -np.inf), output]), delay, 1)
    batches = np.array_split(readings, len(readings) // 4096 + 1)  # an hour's lines would fill the memory
    peaks = readings - delay + 1 + np.concatenate([lines[batch].argmax(axis=1) for batch in batches])
    return np.where(output[peaks] > output[readings], peaks, readings)


def agreed_beats(times: np.ndarray, forecasts: np.ndarray, phase: Phase) -> list[float]:
    """The mean of each long enough run of agreeing forecasts, which were made at `times`. All in seconds.

    A beat that is still to come when the next run is long enough has been withdrawn.
    """
    beats: list[float] = []
    mean, count = 0.0, 0
    for time, forecast in zip(times.tolist(), forecasts.tolist(), strict=True):
        count = count + 1 if abs(forecast - mean) <= phase.tolerance_seconds else 1
        mean += (forecast - mean) / count
        if count >= phase.readings:
            if count > phase.readings:
                beats.pop()
            while beats and beats[-1] >= min(time, mean):
                beats.pop()
            beats.append(mean)
    return beats
