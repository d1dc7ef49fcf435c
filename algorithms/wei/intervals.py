"""Section IV-B6: from onsets to the tempo."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..parameters import between, non_negative, one_of, positive


@dataclass(frozen=True)
class Intervals:
    """Section IV-B6: from onsets to the tempo."""

    outlier_sigmas: float = 1.5
    min_bpm: float = 80.0
    max_doublings: int = 3
    double_before_fusion: bool = True
    sample_deviation: bool = True
    min_intervals: int = 1
    methods: str = "both"

    def __post_init__(self) -> None:
        positive(self, "outlier_sigmas", "min_intervals")
        non_negative(self, "min_bpm")
        between(self, "max_doublings", 0, 10)
        one_of(self, "methods", ("both", "flux", "zcr"))


@dataclass(frozen=True)
class MethodTempo:
    """What one onset method finds: eq. 8's tempo and eq. 9's deviation, in seconds."""

    bpm: float
    sigma: float


def final_bpm(flux: np.ndarray, zcr: np.ndarray, frame_rate: float, intervals: Intervals) -> float | None:
    """Section IV-B6, from the frames of each method's onsets."""

    def doubled(bpm: float) -> float:
        return octave_corrected(bpm, intervals.min_bpm, intervals.max_doublings)

    def tempo(method: str, onsets: np.ndarray) -> MethodTempo | None:
        if intervals.methods not in ("both", method):
            return None
        found = method_tempo(
            onsets, frame_rate, intervals.outlier_sigmas, intervals.sample_deviation, intervals.min_intervals
        )
        return replace(found, bpm=doubled(found.bpm)) if found and intervals.double_before_fusion else found

    fused = fused_bpm(tempo("flux", flux), tempo("zcr", zcr))
    return fused if fused is None or intervals.double_before_fusion else doubled(fused)


def method_tempo(
    onsets: np.ndarray,
    frame_rate: float,
    outlier_sigmas: float,
    sample_deviation: bool = False,
    min_intervals: int = 2,
) -> MethodTempo | None:
    """Eq. 5-9 for onsets in whole frames, in which equal intervals have a deviation of exactly 0.

    Eq. 6 and 9 divide by n; the `sample_deviation` divides by n - 1. That of a single interval is 0.
    """

    def deviation(values: np.ndarray) -> float:
        return float(values.std(ddof=int(sample_deviation and len(values) > 1)))

    intervals = np.diff(onsets)  # eq. 5
    if len(intervals) < min_intervals:
        return None
    limit = outlier_sigmas * deviation(intervals) * (1 + 1e-9)  # eq. 6; rounding must not drop one on it
    kept = intervals[np.abs(intervals - intervals.mean()) <= limit]  # eq. 7
    if len(kept) < min_intervals:
        return None
    return MethodTempo(60 * frame_rate / float(kept.mean()), deviation(kept) / frame_rate)  # eq. 8-9


def fused_bpm(flux: MethodTempo | None, zcr: MethodTempo | None) -> float | None:
    """Eq. 10. A method that found no tempo has no weight."""
    if flux is None or zcr is None:
        return only.bpm if (only := flux or zcr) else None
    # (1 / a) / (1 / a + 1 / b) is b / (a + b), which also gives all the weight to a single zero.
    total = flux.sigma + zcr.sigma
    flux_weight = zcr.sigma / total if total else 0.5
    return flux_weight * flux.bpm + (1 - flux_weight) * zcr.bpm


def octave_corrected(bpm: float, min_bpm: float, max_doublings: int = 2) -> float:
    """The end of IV-B6: a tempo is doubled while it is below `min_bpm`, at most `max_doublings` times."""
    for _ in range(max_doublings):
        if bpm < min_bpm:
            bpm *= 2
    return bpm
