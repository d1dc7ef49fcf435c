"""Sections IV-B2 and IV-B3: from each curve to its onsets."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..dsp import highest, local_maxima
from ..parameters import non_negative, one_of, require
from .kernels import prominences


@dataclass(frozen=True)
class PeakPicking:
    """Sections IV-B2 and IV-B3: from each curve, scaled to 0-1, to its onsets.

    A `min_separation_seconds` holds for both curves, in place of `flux_separation_sigmas`. Without
    a `flux_threshold`, the threshold is the curve's mean. `separate_by` says which of two close maxima stays.
    """

    min_separation_seconds: float | None = None
    flux_threshold: float | None = None
    zcr_threshold: float = 0.0
    flux_separation_sigmas: float = 100.0
    zcr_prominence_sigmas: float = 2.0
    separate_by: str = "prominence"

    def __post_init__(self) -> None:
        if self.min_separation_seconds is not None:
            non_negative(self, "min_separation_seconds")
        for name in ("flux_threshold", "zcr_threshold"):
            require(self, name, 0 <= (getattr(self, name) or 0) < 1, "0 or more and below 1")
        non_negative(self, "flux_separation_sigmas", "zcr_prominence_sigmas")
        one_of(self, "separate_by", ("prominence", "height"))


def flux_onsets(flux: np.ndarray, frame_rate: float, picking: PeakPicking) -> np.ndarray:
    """Section IV-B2. The author's separation is a multiple of the curve's deviation, read as frames."""
    if len(flux) < 3:
        return np.empty(0, int)
    if picking.min_separation_seconds is None:
        separation = picking.flux_separation_sigmas * float(flux.std(ddof=1))
    else:
        separation = picking.min_separation_seconds * frame_rate
    threshold = float(flux.mean()) if picking.flux_threshold is None else picking.flux_threshold
    return pick_onsets(flux, separation, threshold, separate_by=picking.separate_by)


def zcr_onsets(zcr: np.ndarray, frame_rate: float, picking: PeakPicking) -> np.ndarray:
    """Section IV-B3."""
    if len(zcr) < 3:
        return np.empty(0, int)
    separation = (picking.min_separation_seconds or 0) * frame_rate
    prominence = picking.zcr_prominence_sigmas * float(zcr.std(ddof=1))
    return pick_onsets(zcr, separation, picking.zcr_threshold, prominence, picking.separate_by)


def pick_onsets(
    curve: np.ndarray,
    separation: float,
    threshold: float,
    prominence: float = 0.0,
    separate_by: str = "prominence",
) -> np.ndarray:
    """MATLAB's `islocalmax` with a `MinProminence` and a `MinSeparation` in frames, then the threshold."""
    maxima = _centred_maxima(curve)
    standing = prominences(curve, maxima)
    maxima, standing = maxima[standing >= prominence], standing[standing >= prominence]
    if separate_by == "prominence":
        maxima = most_prominent_apart(maxima, standing, separation)
    else:
        maxima = highest_apart(curve, maxima, separation)
    return maxima[curve[maxima] > threshold]


def most_prominent_apart(maxima: np.ndarray, standing: np.ndarray, separation: float) -> np.ndarray:
    """The rule of `islocalmax`, in one pass from the left. `standing` holds the prominences.

    A maximum goes if, closer than the separation, one on its right is more prominent, or one on its left
    that stayed is at least as prominent.
    """
    firsts = maxima.searchsorted(maxima - separation, "right").tolist()
    ends = maxima.searchsorted(maxima + separation, "left").tolist()
    rivals = standing.tolist()  # a maximum that goes is no rival to later ones
    for i, (own, first, end) in enumerate(zip(standing.tolist(), firsts, ends, strict=True)):
        if max(rivals[first:i], default=0) >= own or max(rivals[i + 1 : end], default=0) > own:
            rivals[i] = 0
    return maxima[np.array(rivals) > 0]


def highest_apart(curve: np.ndarray, maxima: np.ndarray, separation: float) -> np.ndarray:
    """Our rule for `wei_tuned`: from the highest down, each maximum removes those within the separation."""
    reach, removed, onsets = math.floor(separation), np.zeros(len(curve), bool), []
    for peak in highest(curve, maxima, len(maxima)).tolist():
        if not removed[peak]:
            onsets.append(peak)
            removed[max(0, peak - reach) : peak + reach + 1] = True
    return np.array(sorted(onsets), int)


def _centred_maxima(curve: np.ndarray) -> np.ndarray:
    """A flat top counts at its middle, as in MATLAB."""
    starts = np.flatnonzero(np.diff(curve, prepend=np.inf))
    tops = local_maxima(curve[starts])
    return (starts[tops] + starts[tops + 1] - 1) // 2
