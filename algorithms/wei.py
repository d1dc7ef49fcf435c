"""Wei, "Music Tempo Detection Algorithm Based on Onset Detection" (undated; 2025 or later).

Section and equation numbers are the paper's. docs/algorithms/wei.md says which values are ours.
"""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from .base import Algorithm
from .compiled import compiled
from .dsp import frames, highest
from .estimate import Estimate, Stage, WindowTempo
from .parameters import below, between, non_negative, positive, require
from .recording import Recording

CHUNK_FRAMES = 128  # the spectrogram of a chunk stays in the processor's cache
ROUNDING = 1e-6  # -120 dB: a filter's output below this is rounding error, whose sign means nothing
MIN_INTERVALS = 2  # a single interval has no spread, and would take all the weight


@dataclass(frozen=True)
class Onset:
    """Sections IV-B1 to IV-B5: from audio to the two onset curves."""

    window_seconds: float = 8.0
    window_step_seconds: float = 1.0
    sample_rate: int = 16000
    flux_low_hz: float = 40.0
    flux_high_hz: float = 7000.0
    zcr_low_hz: float = 30.0
    zcr_high_hz: float = 300.0
    compressor_threshold: float = 0.5
    compressor_ratio: float = 4.0
    frame_samples: int = 1024
    hop_samples: int = 128

    def __post_init__(self) -> None:
        between(self, "window_seconds", 1, 600)
        between(self, "window_step_seconds", 0.01, self.window_seconds)
        between(self, "sample_rate", 1000, 192000)
        nyquist = self.sample_rate / 2
        for low, high in (("flux_low_hz", "flux_high_hz"), ("zcr_low_hz", "zcr_high_hz")):
            positive(self, low, high)
            require(self, high, getattr(self, high) < nyquist, f"below half of sample_rate ({nyquist:g})")
            below(self, low, high)
        positive(self, "compressor_threshold")
        require(self, "compressor_ratio", 1 <= self.compressor_ratio < math.inf, "1 or more")
        between(self, "frame_samples", 4, self.sample_rate // 2)
        between(self, "hop_samples", 1, self.frame_samples)

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop_samples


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


@dataclass(frozen=True)
class Intervals:
    """Section IV-B6: from onsets to the tempo."""

    outlier_sigmas: float = 1.25
    min_bpm: float = 60.0

    def __post_init__(self) -> None:
        positive(self, "outlier_sigmas")
        non_negative(self, "min_bpm")


@dataclass(frozen=True)
class Curves:
    """The spectral flux and the zero-crossing rate, scaled to 0-1, of the seconds from `start` to `end`."""

    flux: np.ndarray
    zcr: np.ndarray
    start: float
    end: float


@dataclass(frozen=True)
class MethodTempo:
    """What one onset method finds: eq. 8's tempo and eq. 9's deviation, in seconds."""

    bpm: float
    sigma: float


@dataclass(frozen=True)
class Wei(Algorithm[Curves]):
    """The mean interval between onsets in the loudest window, from spectral flux and zero crossings."""

    onset: Onset = Onset()
    peaks: PeakPicking = PeakPicking()
    intervals: Intervals = Intervals()

    def extract(self, recording: Recording) -> Curves:
        onset = self.onset
        start, end = loudest_window(recording, onset.window_seconds, onset.window_step_seconds)  # eq. 1
        samples = recording.samples(onset.sample_rate, start, end)
        for_flux = conditioned(samples, onset.flux_low_hz, onset.flux_high_hz, onset)  # IV-B5, eq. 4
        for_zcr = conditioned(samples, onset.zcr_low_hz, onset.zcr_high_hz, onset)
        flux = spectral_flux(for_flux, onset.frame_samples, onset.hop_samples)  # eq. 2
        zcr = zero_crossing_rate(for_zcr, onset.frame_samples, onset.hop_samples)  # eq. 3
        return Curves(unit_range(flux), unit_range(zcr), start, end)

    def induce(self, features: Curves) -> Estimate:
        by_flux, by_zcr = (
            method_tempo(onsets, self.onset.frame_rate, self.intervals.outlier_sigmas)  # eq. 5-9
            for onsets in self.onsets(features)
        )
        fused = fused_bpm(by_flux, by_zcr)  # eq. 10
        if fused is None:
            return Estimate()
        bpm = octave_corrected(fused, self.intervals.min_bpm)
        return Estimate(bpm, windows=(WindowTempo(features.start, features.end, bpm, bpm),))

    def onsets(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        """The frames at which the flux and the zero-crossing rate find onsets."""
        separation = self.peaks.min_separation_seconds * self.onset.frame_rate
        return (
            pick_onsets(curves.flux, separation, self.peaks.flux_threshold),
            pick_onsets(curves.zcr, separation, self.peaks.zcr_threshold),
        )

    def explain(self, recording: Recording) -> list[Stage]:
        onset, curves = self.onset, self.extract(recording)
        starts, levels = window_rms(recording, onset.window_seconds, onset.window_step_seconds)
        by_flux, by_zcr = self.onsets(curves)
        centres = np.arange(len(curves.flux)) * onset.hop_samples + onset.frame_samples / 2
        times = curves.start + centres / onset.sample_rate
        middles, bounds = starts + (curves.end - curves.start) / 2, np.array([curves.start, curves.end])
        return [
            Stage("RMS of each window, and the loudest one's bounds (eq. 1)", middles, levels, marks=bounds),
            Stage("Spectral flux and its onsets (eq. 2)", times, curves.flux, marks=times[by_flux]),
            Stage("Zero-crossing rate and its onsets (eq. 3)", times, curves.zcr, marks=times[by_zcr]),
        ]


def loudest_window(recording: Recording, seconds: float, step_seconds: float) -> tuple[float, float]:
    """The start and end of the window with the highest RMS. A track shorter than a window is one window."""
    starts, levels = window_rms(recording, seconds, step_seconds)
    start = float(starts[levels.argmax()])
    return start, min(start + seconds, recording.seconds)


def window_rms(recording: Recording, seconds: float, step_seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """Eq. 1: each whole window's start in seconds, and its RMS relative to the track's peak."""
    size = min(max(1, round(seconds * recording.sample_rate)), len(recording.raw))
    starts = np.arange(0, len(recording.raw) - size + 1, max(1, round(step_seconds * recording.sample_rate)))
    # Windows overlap, so the energy between neighbouring bounds is summed once and accumulated.
    bounds = np.union1d(starts, starts + size)
    pieces = (recording.raw[a:b] - np.float32(recording.offset) for a, b in itertools.pairwise(bounds))
    running = np.cumsum([0.0, *(float(piece @ piece) for piece in pieces)])
    energies = running[np.searchsorted(bounds, starts + size)] - running[np.searchsorted(bounds, starts)]
    return starts / recording.sample_rate, np.sqrt(energies / size) / recording.peak


def conditioned(samples: np.ndarray, low_hz: float, high_hz: float, onset: Onset) -> np.ndarray:
    """One method's input: the band-pass filter, then the compressor."""
    filtered = band_pass(samples, low_hz, high_hz, onset.sample_rate)
    return compress(filtered, onset.compressor_threshold, onset.compressor_ratio)


def band_pass(samples: np.ndarray, low_hz: float, high_hz: float, sample_rate: int) -> np.ndarray:
    """Section IV-B5: MATLAB's `filter` with `butter(2, band, 'bandpass')`, as two second-order sections."""
    return _two_sections(samples, _butterworth(low_hz, high_hz, sample_rate))


@functools.lru_cache(maxsize=8)
def _butterworth(low_hz: float, high_hz: float, sample_rate: int) -> np.ndarray:
    return np.asarray(scipy.signal.butter(2, [low_hz, high_hz], "bandpass", output="sos", fs=sample_rate))


@compiled
def _two_sections(samples: np.ndarray, sections: np.ndarray) -> np.ndarray:
    b0, b1, b2, _, a1, a2 = sections[0]
    d0, d1, d2, _, c1, c2 = sections[1]
    x1 = x2 = y1 = y2 = z1 = z2 = 0.0
    output = np.empty_like(samples)
    for n, x in enumerate(samples):
        # The tiny terms keep a decay in digital silence out of the very slow denormal numbers.
        y = (b0 * x + b1 * x1 + b2 * x2 + 1e-30 - a2 * y2) - a1 * y1
        z = (d0 * y + d1 * y1 + d2 * y2 + 1e-30 - c2 * z2) - c1 * z1
        x1, x2, y1, y2, z1, z2 = float(x), x1, y, y1, z, z1
        output[n] = z if abs(z) > ROUNDING else 0.0
    return output


def compress(samples: np.ndarray, threshold: float, ratio: float) -> np.ndarray:
    """Eq. 4: the part of each sample beyond the threshold is divided by the ratio."""
    within = np.clip(samples, -threshold, threshold)
    return within + (samples - within) / ratio


def spectral_flux(samples: np.ndarray, frame: int, hop: int) -> np.ndarray:
    """Eq. 2 over the non-negative frequencies, with a Hann window. The first frame has no flux."""
    framed = frames(samples, frame, hop)
    window = np.hanning(frame + 1)[:-1].astype(np.float32)
    flux = np.zeros(len(framed), np.float32)
    for first in range(1, len(framed), CHUNK_FRAMES):
        magnitudes = np.abs(scipy.fft.rfft(framed[first - 1 : first + CHUNK_FRAMES] * window))
        flux[first : first + CHUNK_FRAMES] = np.maximum(np.diff(magnitudes, axis=0), 0).sum(axis=1)
    return flux


def zero_crossing_rate(samples: np.ndarray, frame: int, hop: int) -> np.ndarray:
    """Eq. 3 for each frame of the samples."""
    above, under = samples > 0, samples < 0
    crosses = (above[1:] & under[:-1]) | (under[1:] & above[:-1])
    crossings, starts = np.flatnonzero(crosses), np.arange(0, len(samples) - frame + 1, hop)
    counts = np.searchsorted(crossings, starts + frame - 1) - np.searchsorted(crossings, starts)
    return (counts / (frame - 1)).astype(np.float32)


def unit_range(curve: np.ndarray) -> np.ndarray:
    """The curve scaled to 0-1. A flat one becomes 0."""
    spread = np.ptp(curve) if len(curve) else 0
    return (curve - curve.min()) / spread if spread else np.zeros_like(curve)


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
