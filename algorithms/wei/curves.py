"""Sections IV-B1 to IV-B5: from audio to the two onset curves."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
import soxr

from ..dsp import frames
from ..kernels import windowed_frames
from ..parameters import below, between, one_of, positive, require
from ..recording import Recording
from .kernels import butterworth_filtered, energy_about, summed_rises

CHUNK_FRAMES = 32  # the spectrogram of a chunk stays in the processor's cache
ROUNDING = 1e-6  # -120 dB
WINDOWS = {"hamming": np.hamming, "hann": np.hanning}


@dataclass(frozen=True)
class Onset:
    """Sections IV-B1 to IV-B5: from audio to the two onset curves.

    The author's values suit 44.1 kHz and one another, but none of them makes another setting impossible:
    see `band`. `input_rms=None` leaves the track's peak at 1. A filter's output below `rounding` is set to
    zero, so that rounding errors in silence are no zero crossings. That step is ours, and 0 turns it off.
    """

    window_seconds: float = 8.0
    window_step_seconds: float = 4.0
    sample_rate: int = 44100
    flux_low_hz: float = 500.0
    flux_high_hz: float = 7000.0
    zcr_low_hz: float = 2500.0
    zcr_high_hz: float = 18000.0
    compressor_threshold: float = 0.1
    compressor_ratio: float = 2.1
    frame_samples: int = 2048
    hop_samples: int = 1024
    input_rms: float | None = 0.3
    compress_first: bool = True
    band_pass: bool = True
    flux_window: str = "hamming"
    rounding: float = ROUNDING
    resampler_quality: str = "HQ"

    def __post_init__(self) -> None:
        between(self, "window_seconds", 1, 600)
        between(self, "window_step_seconds", 0.01, max(self.window_seconds, Onset.window_step_seconds))
        between(self, "sample_rate", 1000, 192000)
        nyquist = self.sample_rate / 2
        for low, high in (("flux_low_hz", "flux_high_hz"), ("zcr_low_hz", "zcr_high_hz")):
            positive(self, low, high)
            for edge in (low, high):
                fits = getattr(self, edge) < nyquist or self._is_the_authors(edge)
                require(self, edge, fits, f"below half of sample_rate ({nyquist:g})")
            if not self._is_the_authors(low):
                below(self, low, high)
        positive(self, "compressor_threshold")
        require(self, "compressor_ratio", 1 <= self.compressor_ratio < math.inf, "1 or more")
        between(self, "frame_samples", 4, max(self.sample_rate // 2, Onset.frame_samples))
        between(self, "hop_samples", 1, max(self.frame_samples, Onset.hop_samples))
        if self.input_rms is not None:
            positive(self, "input_rms")
        one_of(self, "flux_window", tuple(WINDOWS))
        between(self, "rounding", 0, 0.01)
        one_of(self, "resampler_quality", ("MQ", "HQ", "VHQ"))

    def _is_the_authors(self, name: str) -> bool:
        return getattr(self, name) == getattr(Onset, name)

    def band(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The edges that apply. One that the rate or the other edge leaves no room for is opened fully."""
        high_hz = min(high_hz, self.sample_rate / 2)
        return low_hz if low_hz < high_hz else 0.0, high_hz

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
    running = np.cumsum(
        [0.0, *(energy_about(recording.raw[a:b], recording.offset) for a, b in itertools.pairwise(bounds))]
    )
    energies = running[np.searchsorted(bounds, starts + size)] - running[np.searchsorted(bounds, starts)]
    return starts / recording.sample_rate, np.sqrt(energies / size) / recording.peak


def window_samples(recording: Recording, start: float, end: float, onset: Onset) -> np.ndarray:
    """The window at `onset.sample_rate`. A resampler's faint errors can change the tempo."""
    samples = recording.samples(recording.sample_rate, start, end)
    if recording.sample_rate == onset.sample_rate:
        return samples
    return soxr.resample(samples, recording.sample_rate, onset.sample_rate, onset.resampler_quality)


def track_rms(recording: Recording) -> float:
    """Eq. 1 for the whole track, relative to its peak."""
    return math.sqrt(energy_about(recording.raw, recording.offset) / len(recording.raw)) / recording.peak


def conditioned(samples: np.ndarray, onset: Onset) -> Iterator[np.ndarray]:
    """The flux's input, then the zero crossings': the compressor and their own band-pass, in either order."""
    compressor = onset.compressor_threshold, onset.compressor_ratio
    if onset.compress_first:
        samples = compress(samples, *compressor)
    for edges in ((onset.flux_low_hz, onset.flux_high_hz), (onset.zcr_low_hz, onset.zcr_high_hz)):
        band = samples
        if onset.band_pass:
            band = band_pass(samples, *onset.band(*edges), onset.sample_rate, onset.rounding)
        yield band if onset.compress_first else compress(band, *compressor)


def band_pass(
    samples: np.ndarray, low_hz: float, high_hz: float, sample_rate: int, rounding: float = ROUNDING
) -> np.ndarray:
    """Section IV-B5: MATLAB's `filter` with `butter(2, band, 'bandpass')`.

    With an edge at 0 Hz or at half the rate, it is that filter's limit: a low-pass or a high-pass.
    """
    return butterworth_filtered(samples, low_hz, high_hz, sample_rate, rounding)


def compress(samples: np.ndarray, threshold: float, ratio: float) -> np.ndarray:
    """Eq. 4: the part of each sample beyond the threshold is divided by the ratio."""
    samples = np.asarray(samples, np.result_type(samples, np.float32))
    within = samples.clip(-threshold, threshold)
    compressed = samples - within
    compressed /= ratio  # in place, since each new array of this size costs as much as the arithmetic
    compressed += within
    return compressed


def spectral_flux(samples: np.ndarray, frame: int, hop: int, shape: str = "hann") -> np.ndarray:
    """Eq. 2 over the non-negative frequencies, under a periodic window. The first frame has no flux."""
    window = _periodic_window(shape, frame)
    flux = np.zeros(len(frames(samples, frame, hop)), np.float32)
    for first in range(0, len(flux) - 1, CHUNK_FRAMES - 1):  # a chunk's last frame is the next one's first
        chunk = samples[first * hop : (first + CHUNK_FRAMES - 1) * hop + frame]
        spectra = np.asarray(scipy.fft.rfft(windowed_frames(chunk, window, hop)))
        flux[first + 1 : first + CHUNK_FRAMES] = summed_rises(spectra)
    return flux


@functools.lru_cache(maxsize=8)
def _periodic_window(shape: str, frame: int) -> np.ndarray:
    return WINDOWS[shape](frame + 1)[:-1].astype(np.float32)


def zero_crossing_rate(samples: np.ndarray, frame: int, hop: int) -> np.ndarray:
    """Eq. 3 for each frame of the samples."""
    crossings = samples[1:] * samples[:-1] < 0
    return (frames(crossings, frame - 1, hop).sum(axis=1, dtype=np.int32) / (frame - 1)).astype(np.float32)


def unit_range(curve: np.ndarray) -> np.ndarray:
    """The curve scaled to 0-1. A flat one becomes 0."""
    spread = np.ptp(curve) if len(curve) else 0
    return (curve - curve.min()) / spread if spread else np.zeros_like(curve)
