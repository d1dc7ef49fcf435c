"""Dixon, "A Beat Tracking System for Audio Signals", 1999.

Section numbers are the paper's. docs/algorithms/dixon.md says which values are ours.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from .base import Algorithm
from .dixon_induction import Continuity, Induction, continuous_tempi, rank_classes, window_bounds
from .dixon_phase import Phase, locate_beats
from .dsp import frames, local_maxima, refined_peaks, vote
from .estimate import Estimate, Stage
from .parameters import between, non_negative
from .recording import Recording


@dataclass(frozen=True)
class Onset:
    """Section 3: from audio to onset times."""

    sample_rate: int = 44100
    highpass_coefficient: float = 0.95
    hop_seconds: float = 0.01
    window_hops: int = 2
    regression_points: int = 4
    threshold_scale: float = 1.25
    threshold_seconds: float = 3.0
    min_rise: float = 0.05
    min_separation_seconds: float = 0.05

    def __post_init__(self) -> None:
        between(self, "sample_rate", 1000, 192000)
        between(self, "highpass_coefficient", 0, 1)
        between(self, "hop_seconds", 0.001, 0.05)
        between(self, "window_hops", 1, 16)
        between(self, "regression_points", 2, 16)
        non_negative(self, "threshold_scale", "min_rise")
        between(self, "threshold_seconds", 0.1, 60)
        between(self, "min_separation_seconds", 0, 1)

    @property
    def hop_samples(self) -> int:
        return round(self.hop_seconds * self.sample_rate)

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop_samples


@dataclass(frozen=True)
class Events:
    """The onset times of a recording that lasts `seconds`."""

    times: np.ndarray
    seconds: float


@dataclass(frozen=True)
class Dixon(Algorithm[Events]):
    """Onsets from the envelope's slope, classes of the intervals between them, continuity, then phase."""

    onset: Onset = Onset()
    induction: Induction = Induction()
    continuity: Continuity = Continuity()
    phase: Phase = Phase()

    def extract(self, recording: Recording) -> Events:
        sums = window_sums(recording.blocks(self.onset.sample_rate), self.onset)
        slope = regression_slope(sums, self.onset.regression_points)
        times = onset_times(slope, slope_threshold(slope, sums, self.onset), self.onset)
        return Events(times, recording.seconds)

    def induce(self, features: Events) -> Estimate:
        bounds = window_bounds(features.seconds, self.induction)
        rankings = (rank_classes(features.times, start, end, self.induction) for start, end in bounds)
        windows = continuous_tempi(rankings, self.continuity)
        if not windows:
            return Estimate()
        ranked = vote(np.array([window.bpm for window in windows]), self.continuity.tolerance)
        beats = locate_beats(features.times, windows, self.phase)
        return Estimate(ranked[0], tuple(ranked), tuple(beats), tuple(windows))

    def explain(self, recording: Recording) -> list[Stage]:
        onset = self.onset
        sums = window_sums(recording.blocks(onset.sample_rate), onset)
        slope = regression_slope(sums, onset.regression_points)
        threshold = slope_threshold(slope, sums, onset)
        events = Events(onset_times(slope, threshold, onset), recording.seconds)
        sum_times = (np.arange(len(sums)) + onset.window_hops) / onset.frame_rate
        return [
            Stage("Absolute sums of the high-passed signal (section 3)", sum_times, sums),
            Stage(
                "Slope and onsets (section 3)",
                slope_seconds(np.arange(len(slope)), onset),
                np.stack([slope, threshold]),
                labels=("slope", "threshold"),
                marks=events.times,
            ),
            *self._induction_stages(events),
        ]

    def _induction_stages(self, events: Events) -> list[Stage]:
        windows = self.induce(events).windows
        if not windows:
            return []
        centres = np.array([(window.start + window.end) / 2 for window in windows])
        rows = np.geomspace(self.induction.min_bpm, self.induction.max_bpm, 64)
        scores = np.zeros((len(rows), len(windows)))
        for column, window in zip(scores.T, windows, strict=True):
            ranking = rank_classes(events.times, window.start, window.end, self.induction)
            nearest = np.abs(rows[:, None] - ranking.bpm).argmin(axis=0)
            np.maximum.at(column, nearest, ranking.scores)
        return [Stage("Scores of the interval classes (section 5)", centres, scores, y=rows, y_label="BPM")]


def window_sums(blocks: Iterable[np.ndarray], onset: Onset) -> np.ndarray:
    """The sum of |x(n + 1) - c x(n)| over each window. Window k starts at sample k * hop."""
    hop = onset.hop_samples
    coefficient, ones = np.float32(onset.highpass_coefficient), np.ones(hop, np.float32)
    hop_sums, rest = [], np.empty(0, np.float32)
    for block in blocks:
        x = np.concatenate([rest, block])
        whole = max(len(x) - 1, 0) // hop * hop
        filtered = x[1 : whole + 1] - coefficient * x[:whole]
        hop_sums.append(np.abs(filtered, out=filtered).reshape(-1, hop) @ ones)
        rest = x[whole:]
    return frames(np.concatenate(hop_sums, dtype=float), onset.window_hops, 1).sum(axis=1)


def regression_slope(sums: np.ndarray, points: int) -> np.ndarray:
    """The slope, per hop, of the least-squares line through each run of `points` sums."""
    centred = np.arange(points) - (points - 1) / 2
    return np.correlate(sums, centred / (centred @ centred), "valid")


def slope_threshold(slope: np.ndarray, sums: np.ndarray, onset: Onset) -> np.ndarray:
    """An onset stands out from the slopes around it, and is more than a ripple on a steady sound."""
    size = max(1, round(onset.threshold_seconds * onset.frame_rate))
    mean_square = np.maximum(scipy.ndimage.uniform_filter1d(slope**2, size), 0)
    level = np.correlate(sums, np.ones(onset.regression_points), "valid") / onset.regression_points
    return np.maximum(onset.threshold_scale * np.sqrt(mean_square), onset.min_rise * level)


def onset_times(slope: np.ndarray, threshold: np.ndarray, onset: Onset) -> np.ndarray:
    """The times of the slope's peaks that pass the threshold and have no steeper neighbour."""
    reach = round(onset.min_separation_seconds * onset.frame_rate)
    steepest = scipy.ndimage.maximum_filter1d(slope, 2 * reach + 1)
    peaks = local_maxima(slope)
    peaks = peaks[(slope[peaks] > threshold[peaks]) & (slope[peaks] == steepest[peaks])]
    return slope_seconds(refined_peaks(slope, peaks), onset)


def slope_seconds(positions: np.ndarray, onset: Onset) -> np.ndarray:
    """A slope is dated at the middle of its sums, and a sum at its window's end, where a hit enters."""
    return (positions + (onset.regression_points - 1) / 2 + onset.window_hops) / onset.frame_rate
