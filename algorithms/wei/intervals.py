"""Section IV-B6: from onsets to the tempo."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..parameters import non_negative, positive

MIN_INTERVALS = 2  # a single interval has no spread, and would take all the weight


@dataclass(frozen=True)
class Intervals:
    """Section IV-B6: from onsets to the tempo."""

    outlier_sigmas: float = 1.25
    min_bpm: float = 60.0

    def __post_init__(self) -> None:
        positive(self, "outlier_sigmas")
        non_negative(self, "min_bpm")


@dataclass(frozen=True)
class MethodTempo:
    """What one onset method finds: eq. 8's tempo and eq. 9's deviation, in seconds."""

    bpm: float
    sigma: float


def method_tempo(onsets: np.ndarray, frame_rate: float, outlier_sigmas: float) -> MethodTempo | None:
    """Eq. 5-9 for onsets in whole frames, in which equal intervals have a deviation of exactly 0."""
    intervals = np.diff(onsets)  # eq. 5
    if len(intervals) < MIN_INTERVALS:
        return None
    limit = outlier_sigmas * intervals.std() * (1 + 1e-9)  # eq. 6; rounding must not drop one on the limit
    kept = intervals[np.abs(intervals - intervals.mean()) <= limit]  # eq. 7
    if len(kept) < MIN_INTERVALS:
        return None
    return MethodTempo(60 * frame_rate / float(kept.mean()), float(kept.std()) / frame_rate)  # eq. 8-9


def fused_bpm(flux: MethodTempo | None, zcr: MethodTempo | None) -> float | None:
    """Eq. 10. A method that found no tempo has no weight."""
    if flux is None or zcr is None:
        return only.bpm if (only := flux or zcr) else None
    # (1 / a) / (1 / a + 1 / b) is b / (a + b), which also gives all the weight to a single zero.
    total = flux.sigma + zcr.sigma
    flux_weight = zcr.sigma / total if total else 0.5
    return flux_weight * flux.bpm + (1 - flux_weight) * zcr.bpm


def octave_corrected(bpm: float, min_bpm: float) -> float:
    """The end of IV-B6: a result below `min_bpm` is multiplied by 2, or by 4 if that is not enough."""
    return next((factor * bpm for factor in (1, 2) if factor * bpm >= min_bpm), 4 * bpm)
