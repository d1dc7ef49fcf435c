"""Section 2.2: from the detection function to a tempo for each window."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..dsp import autocorrelation, frames, highest, local_maxima, refined_peaks
from ..estimate import WindowTempo
from ..parameters import below, between, one_of, positive, require

ROUNDING = 1e-9  # of the energy: a lower peak is the echo of a rounding error


@dataclass(frozen=True)
class Periodicity:
    """Section 2.2: from the detection function to a tempo for each window, and one for the track."""

    method: str = "autocorrelation"
    window_seconds: float = 4.0
    overlap: float = 0.5
    min_bpm: float = 60.0
    max_bpm: float = 200.0
    peaks: int = 3
    min_peak_ratio: float = 0.1
    multiple_tolerance: float = 0.02
    harmonics: int = 6
    vote_tolerance: float = 0.04

    def __post_init__(self) -> None:
        one_of(self, "method", ("autocorrelation", "spectral_product"))
        positive(self, "window_seconds", "min_bpm", "max_bpm", "peaks", "harmonics")
        below(self, "min_bpm", "max_bpm")
        period = 60 / self.min_bpm
        expected = f"at least one period of min_bpm ({period:g} s)"
        require(self, "window_seconds", self.window_seconds >= period, expected)
        between(self, "overlap", 0, 0.95)
        between(self, "min_peak_ratio", 0, 1)
        between(self, "multiple_tolerance", 0, 0.25)
        between(self, "vote_tolerance", 0, 0.25)


def window_tempi(detection: np.ndarray, frame_rate: float, periodicity: Periodicity) -> list[WindowTempo]:
    """A tempo for each analysis window that shows one. A track shorter than a window is one window."""
    size = min(round(periodicity.window_seconds * frame_rate), len(detection))
    hop = max(1, round(size * (1 - periodicity.overlap)))
    method = autocorrelation_tempi if periodicity.method == "autocorrelation" else spectral_product_tempi
    windows = frames(detection, size, hop)
    batches = (method(windows[i : i + 32], frame_rate, periodicity) for i in range(0, len(windows), 32))
    return [
        WindowTempo(i * hop / frame_rate, (i * hop + size) / frame_rate, bpm, bpm)
        for i, bpm in enumerate(itertools.chain.from_iterable(batches))
        if bpm is not None
    ]


def autocorrelation_tempi(
    windows: np.ndarray, frame_rate: float, periodicity: Periodicity
) -> list[float | None]:
    """Section 2.2.2, for windows of shape (count, frames)."""
    shortest = max(1, math.floor(60 * frame_rate / periodicity.max_bpm))
    longest = math.ceil(60 * frame_rate / periodicity.min_bpm)
    correlations = autocorrelations(windows, shortest - 1, longest + 1)  # eq. 8
    floors = ROUNDING * np.einsum("ij,ij->i", windows, windows)
    tempi: list[float | None] = []
    for correlation, floor in zip(correlations, floors, strict=True):
        peaks = highest(correlation, local_maxima(correlation), periodicity.peaks)
        heights = correlation[peaks]
        # Clean music may have only two real peaks, and a ripple must not win as their third.
        peaks = peaks[(heights > floor) & (heights >= periodicity.min_peak_ratio * heights[:1])]
        lags = (refined_peaks(correlation, peaks) + shortest - 1).tolist()
        tempi.append(60 * frame_rate / beat_lag(lags, periodicity.multiple_tolerance) if lags else None)
    return tempi


def autocorrelations(windows: np.ndarray, first_lag: int, last_lag: int) -> np.ndarray:
    """Eq. 8, of shape (count, lags)."""
    return autocorrelation(windows, last_lag)[:, first_lag:]


def beat_lag(lags: list[float], tolerance: float) -> float:
    """The multiplicity rule, for lags by falling height: the first of which another is a multiple."""
    for lag, other in itertools.permutations(lags, 2):
        multiple = round(other / lag)
        if multiple >= 2 and abs(other / (multiple * lag) - 1) <= tolerance:
            return lag
    return lags[0]


def spectral_product_tempi(
    windows: np.ndarray, frame_rate: float, periodicity: Periodicity
) -> list[float | None]:
    """Section 2.2.1, for windows of shape (count, frames)."""
    # The product's peaks are as narrow as its highest harmonic's: pad until several bins fall on each.
    size = scipy.fft.next_fast_len(2 * periodicity.harmonics * windows.shape[1], real=True)
    bin_bpm = 60 * frame_rate / size
    lowest = max(1, math.floor(periodicity.min_bpm / bin_bpm))
    bins = np.arange(lowest - 1, math.ceil(periodicity.max_bpm / bin_bpm) + 2)
    tempi = []
    for product in spectral_product(windows, size, bins, periodicity.harmonics):
        largest = refined_peaks(product, highest(product, local_maxima(product), 1))
        tempi.append(float(bins[0] + largest[0]) * bin_bpm if len(largest) else None)
    return tempi


def spectral_product(windows: np.ndarray, size: int, bins: np.ndarray, harmonics: int) -> np.ndarray:
    """Eq. 7 at the given bins of a `size`-point DFT, of shape (count, bins)."""
    spectrum = np.fft.rfft(windows, size)
    multiples = np.arange(1, harmonics + 1)[:, None] * bins
    return np.abs(spectrum.take(multiples, axis=1, mode="clip")).prod(axis=1, dtype=np.float64)
