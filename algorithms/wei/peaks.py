"""Sections IV-B2 and IV-B3: from each curve to its onsets."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..dsp import highest
from ..parameters import non_negative, require


@dataclass(frozen=True)
class PeakPicking:
    """Sections IV-B2 and IV-B3: from each curve, scaled to 0-1, to its onsets."""

    min_separation_seconds: float = 0.4
    flux_threshold: float = 0.2
    zcr_threshold: float = 0.2

    def __post_init__(self) -> None:
        non_negative(self, "min_separation_seconds")
        for name in ("flux_threshold", "zcr_threshold"):
            require(self, name, 0 <= getattr(self, name) < 1, "0 or more and below 1")


def pick_onsets(curve: np.ndarray, separation: float, threshold: float) -> np.ndarray:
    """MATLAB's `islocalmax` with a `MinSeparation` in frames, then the threshold.

    From the highest down, each maximum removes the others within the separation; of equals, the first stays.
    """
    maxima = scipy.signal.find_peaks(curve)[0]  # a flat top counts at its middle, as in MATLAB
    maxima = maxima[curve[maxima] > threshold]  # a lower one could not have removed any that stay
    reach, removed, onsets = math.floor(separation), np.zeros(len(curve), bool), []
    for peak in highest(curve, maxima, len(maxima)).tolist():
        if not removed[peak]:
            onsets.append(peak)
            removed[max(0, peak - reach) : peak + reach + 1] = True
    return np.array(sorted(onsets), int)
