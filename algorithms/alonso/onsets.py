"""Section 2.1: from audio to the detection function."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy

from ..kernels import scaled_log, weighted_rows
from ..parameters import between, non_negative, one_of, positive, require
from .kernels import positive_sums, short_fourier_magnitudes

CHUNK_FRAMES = 1024  # a chunk's spectrogram stays in the processor's cache
# scipy's design for the default order and edge. Importing scipy.signal costs as much as many tracks.
NINE_TAPS = (
    -0.011050300685,
    0.071220115190,
    -0.262948558891,
    0.856087183032,
    0.0,
    -0.856087183032,
    0.262948558891,
    -0.071220115190,
    0.011050300685,
)


@dataclass(frozen=True)
class Onset:
    """Section 2.1: from audio to the detection function."""

    flux: str = "sef"
    sample_rate: int = 16000
    window_samples: int = 64
    hop_samples: int = 32
    fft_size: int = 128
    smoothing_seconds: float = 0.05
    floor_db: float = -80.0
    differentiator_order: int = 8
    differentiator_edge: float = 0.25
    median_half_width_frames: int = 50
    threshold_scale: float = 2.0
    logarithm: bool = True

    def __post_init__(self) -> None:
        one_of(self, "flux", ("sef", "first_difference"))
        between(self, "sample_rate", 1000, 192000)
        between(self, "window_samples", 4, self.fft_size)
        between(self, "hop_samples", 1, self.sample_rate // 20)
        between(self, "smoothing_seconds", 0, 2)
        between(self, "floor_db", -200, 0)
        order = self.differentiator_order
        expected = "an even number from 2 to 16, or 1 for a first difference"
        require(self, "differentiator_order", order in (1, *range(2, 17, 2)), expected)
        between(self, "differentiator_edge", 0.2, 0.49)
        positive(self, "median_half_width_frames")
        non_negative(self, "threshold_scale")

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop_samples


def summed_flux(samples: np.ndarray, onset: Onset) -> np.ndarray:
    """v(k), the sum of the channels' positive flux. Frame k is centred on sample k * hop."""
    hop, (before, after) = onset.hop_samples, _margins(onset)
    count = (len(samples) - onset.window_samples % 2) // hop + 1
    summed = np.empty(count, np.float32)
    for first in range(0, count, CHUNK_FRAMES):
        start, end = first * hop - before, min(first + CHUNK_FRAMES, count) * hop - hop + after + 1
        chunk = _mirrored(samples, start, end)
        flux = channel_flux(magnitude_spectrogram(chunk, onset.window_samples, hop, onset.fft_size), onset)
        summed[first : first + CHUNK_FRAMES] = positive_sums(flux)
    return summed


def context_frames(onset: Onset) -> tuple[int, int]:
    """How many frames the flux filters read before and after the one they describe."""
    if onset.flux == "first_difference":
        return 1, 0
    order = onset.differentiator_order
    return len(half_hann(onset.smoothing_seconds, onset.frame_rate)) - 1 + order - order // 2, order // 2


def _margins(onset: Onset) -> list[int]:
    """The same in samples, around the frame's centre."""
    return [count * onset.hop_samples + onset.window_samples // 2 for count in context_frames(onset)]


def padded(samples: np.ndarray, onset: Onset) -> np.ndarray:
    """The samples with the margins that feed the filters."""
    before, after = _margins(onset)
    return _mirrored(samples, -before, len(samples) + after)


def _mirrored(samples: np.ndarray, start: int, end: int) -> np.ndarray:
    """A slice that may pass the ends, and is mirrored there. Zeros would make the cut the strongest onset."""
    before, after = max(0, -start), max(0, end - len(samples))
    if not before and not after:
        return samples[start:end]
    first = max(0, min(start, len(samples) - 1 - after))
    mirrored = np.pad(samples[first : max(end, before + 1)], (before, after), mode="reflect")
    return mirrored[start + before - first : end + before - first]


def magnitude_spectrogram(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Eq. 1: |X(f, m)| for channels 1 to N/2 under a Hann window, of shape (frames, channels)."""
    return short_fourier_magnitudes(samples, window, hop, fft_size)


def channel_flux(spectrogram: np.ndarray, onset: Onset) -> np.ndarray:
    """E(f, k) of eq. 2, for the frames that have their full context."""
    if onset.flux == "first_difference":
        return np.diff(np.arcsinh(spectrogram), axis=0)  # Laroche's flux, as 2.1.1 describes it
    smoothed = convolve_frames(spectrogram, half_hann(onset.smoothing_seconds, onset.frame_rate))
    if onset.logarithm:
        full_scale = onset.window_samples / 4  # of a sinusoid, under a Hann window
        scaled_log(smoothed, full_scale * 10 ** (onset.floor_db / 20), 1)  # eq. 4
    taps = remez_differentiator(onset.differentiator_order, onset.differentiator_edge)  # eq. 3
    return convolve_frames(smoothed, taps)  # eq. 2


@functools.lru_cache(maxsize=8)
def half_hann(seconds: float, frame_rate: float) -> tuple[float, ...]:
    """The falling half of a Hann window, with unit sum: the most recent frame weighs most."""
    length = max(1, round(seconds * frame_rate))
    taps = 1 + np.cos(np.pi * np.arange(length) / length)
    return tuple(taps / taps.sum())


@functools.lru_cache(maxsize=8)
def remez_differentiator(order: int, edge: float) -> tuple[float, ...]:
    """Eq. 3: the minimax fit to j 2 pi f up to `edge` cycles a frame. A rise comes out positive."""
    if order == 1:
        return 1.0, -1.0
    if (order, edge) == (8, 0.25):
        return NINE_TAPS
    return tuple(scipy.signal.remez(order + 1, [0, edge], [2 * np.pi], type="differentiator", fs=1))


def convolve_frames(values: np.ndarray, taps: tuple[float, ...]) -> np.ndarray:
    """The "valid" convolution of each column of `values`."""
    return weighted_rows(values, np.array(taps[::-1]))


def median_threshold(flux: np.ndarray, half_width: int, scale: float) -> np.ndarray:
    """Eq. 5: C times the median of the 2i + 1 frames around each."""
    return scale * scipy.ndimage.median_filter(flux, 2 * half_width + 1, mode="reflect")
