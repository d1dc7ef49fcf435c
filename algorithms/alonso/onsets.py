"""Section 2.1: from audio to the detection function."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ..dsp import frames
from ..parameters import between, non_negative, one_of, positive, require

CHUNK_FRAMES = 4096  # a long track's spectrogram is never held whole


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
    samples, hop = padded(samples, onset), onset.hop_samples
    span = (CHUNK_FRAMES + sum(context_frames(onset)) - 1) * hop + onset.window_samples
    count = len(frames(samples, onset.window_samples, hop)) - sum(context_frames(onset))
    chunks = []
    for first in range(0, count, CHUNK_FRAMES):
        chunk = samples[first * hop : first * hop + span]
        flux = channel_flux(magnitude_spectrogram(chunk, onset.window_samples, hop, onset.fft_size), onset)
        chunks.append(np.maximum(flux, 0, out=flux) @ np.ones(flux.shape[1], flux.dtype))
    return np.concatenate(chunks)


def context_frames(onset: Onset) -> tuple[int, int]:
    """How many frames the flux filters read before and after the one they describe."""
    if onset.flux == "first_difference":
        return 1, 0
    order = onset.differentiator_order
    return len(half_hann(onset.smoothing_seconds, onset.frame_rate)) - 1 + order - order // 2, order // 2


def padded(samples: np.ndarray, onset: Onset) -> np.ndarray:
    """Mirror the ends to feed the filters. Zeros would make the cut the track's strongest onset."""
    widths = [count * onset.hop_samples + onset.window_samples // 2 for count in context_frames(onset)]
    return np.pad(samples, widths, mode="reflect")


def magnitude_spectrogram(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Eq. 1: |X(f, m)| for channels 1 to N/2, of shape (frames, channels)."""
    framed = np.ascontiguousarray(frames(samples, window, hop))
    real, imaginary = (framed @ basis for basis in _windowed_dft(window, fft_size))
    real *= real
    imaginary *= imaginary
    real += imaginary
    return np.sqrt(real, out=real)


@functools.lru_cache(maxsize=8)
def _windowed_dft(window: int, fft_size: int) -> tuple[np.ndarray, np.ndarray]:
    # For frames this short, a matrix product is several times faster than an FFT.
    n = np.arange(window)[:, None]
    hann = 0.5 - 0.5 * np.cos(2 * np.pi * n / window)
    angle = 2 * np.pi * n * np.arange(1, fft_size // 2 + 1) / fft_size
    return (hann * np.cos(angle)).astype(np.float32), (hann * np.sin(angle)).astype(np.float32)


def channel_flux(spectrogram: np.ndarray, onset: Onset) -> np.ndarray:
    """E(f, k) of eq. 2, for the frames that have their full context."""
    if onset.flux == "first_difference":
        return np.diff(np.arcsinh(spectrogram), axis=0)  # Laroche's flux, as 2.1.1 describes it
    smoothed = convolve_frames(spectrogram, half_hann(onset.smoothing_seconds, onset.frame_rate))
    if onset.logarithm:
        full_scale = onset.window_samples / 4  # of a sinusoid, under a Hann window
        smoothed += np.float32(full_scale * 10 ** (onset.floor_db / 20))
        np.log(smoothed, out=smoothed)  # eq. 4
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
    return tuple(scipy.signal.remez(order + 1, [0, edge], [2 * np.pi], type="differentiator", fs=1))


def convolve_frames(values: np.ndarray, taps: tuple[float, ...]) -> np.ndarray:
    """The "valid" convolution of each column of `values`, as products with a banded matrix."""
    band = _banded(taps)
    block, span = band.shape
    count = len(values) - len(taps) + 1
    whole = count - count % block
    result = np.empty((count, values.shape[1]), values.dtype)
    if whole:
        blocks = sliding_window_view(values, span, axis=0)[::block].transpose(0, 2, 1)
        np.matmul(band, blocks, out=result[:whole].reshape(-1, block, values.shape[1]))
    result[whole:] = band[: count - whole, : len(values) - whole] @ values[whole:]
    return result


@functools.lru_cache(maxsize=8)
def _banded(taps: tuple[float, ...], block: int = 16) -> np.ndarray:
    return np.array([np.pad(taps[::-1], (row, block - 1 - row)) for row in range(block)], np.float32)


def median_threshold(flux: np.ndarray, half_width: int, scale: float) -> np.ndarray:
    """Eq. 5: C times the median of the 2i + 1 frames around each."""
    return scale * scipy.ndimage.median_filter(flux, 2 * half_width + 1, mode="reflect")
