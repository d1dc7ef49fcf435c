"""Section 3: from audio to onset times."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from ..dsp import frames, local_maxima, refined_peaks
from ..parameters import between, non_negative
from .kernels import high_passed_sums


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


def window_sums(blocks: Iterable[np.ndarray], onset: Onset) -> np.ndarray:
    """The sum of |x(n + 1) - c x(n)| over each window. Window k starts at sample k * hop."""
    hop, hop_sums, rest = onset.hop_samples, [], np.empty(0, np.float32)
    for block in blocks:
        x = np.concatenate([rest, block])
        hop_sums.append(high_passed_sums(x, onset.highpass_coefficient, hop))
        rest = x[len(hop_sums[-1]) * hop :]
    return frames(np.concatenate(hop_sums), onset.window_hops, 1).sum(axis=1)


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
