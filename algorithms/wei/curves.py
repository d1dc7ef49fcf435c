"""Sections IV-B1 to IV-B5: from audio to the two onset curves."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from ..compiled import compiled
from ..dsp import frames
from ..parameters import below, between, positive, require
from ..recording import Recording

CHUNK_FRAMES = 128  # the spectrogram of a chunk stays in the processor's cache
ROUNDING = 1e-6  # -120 dB: a filter's output below this is rounding error, whose sign means nothing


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
class Curves:
    """The spectral flux and the zero-crossing rate, scaled to 0-1, of the seconds from `start` to `end`."""

    flux: np.ndarray
    zcr: np.ndarray
    start: float
    end: float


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
