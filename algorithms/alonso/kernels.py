"""Compiled loops that stand for plain numpy and scipy. The paper describes none of this."""

import functools

import numpy as np

from ..compiled import kernel


def short_fourier_magnitudes(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """abs(rfft(frames * hann, fft_size))[:, 1:], as two matrix products on frames folded about their centre.

    For frames this short, that saves 7% of the sweep against an FFT.
    """
    samples = np.ascontiguousarray(samples, np.float32)
    even, odd = np.empty((2, max(0, (len(samples) - window) // hop + 1), window // 2), np.float32)
    _fold(samples, window, hop, even, odd)
    cosines, sines = _windowed_dft(window, fft_size)
    magnitudes = even @ cosines
    _hypot_in_place(magnitudes.ravel(), (odd @ sines).ravel())
    return magnitudes


@functools.lru_cache(maxsize=8)
def _windowed_dft(window: int, fft_size: int) -> tuple[np.ndarray, np.ndarray]:
    """The Hann window times each channel's cosine and sine about the frame's centre."""
    n = np.arange(1, window // 2 + 1)[:, None]
    hann = np.sin(np.pi * n / window) ** 2 / np.where(2 * n == window, 2, 1)  # the centre is folded on itself
    angle = 2 * np.pi * (n - window / 2) * np.arange(1, fft_size // 2 + 1) / fft_size
    return (hann * np.cos(angle)).astype(np.float32), (hann * np.sin(angle)).astype(np.float32)


@kernel("f4[::1], intp, intp, f4[:, ::1], f4[:, ::1]")
def _fold(samples: np.ndarray, window: int, hop: int, even: np.ndarray, odd: np.ndarray) -> None:
    """x[n] + x[N - n] and x[n] - x[N - n] in each frame, for n from 1 to N/2. The window is 0 at n = 0."""
    for m in range(len(even)):
        for n in range(window // 2):
            # Unsigned indices spare the check for negative ones, which keeps the loop from being vectorised.
            left, right = samples[np.uint64(m * hop + 1 + n)], samples[np.uint64(m * hop + window - 1 - n)]
            even[m, n], odd[m, n] = left + right, left - right


@kernel("f4[::1], f4[::1]")
def _hypot_in_place(x: np.ndarray, y: np.ndarray) -> None:
    for i in range(len(x)):
        x[i] = np.sqrt(x[i] * x[i] + y[i] * y[i])


def positive_sums(flux: np.ndarray) -> np.ndarray:
    """`maximum(flux, 0).sum(axis=1)`. It saves 2% of the sweep."""
    _sum_positives(flux, sums := np.empty(len(flux), np.float32))
    return sums


@kernel("f4[:, ::1], f4[::1]", any_order=True)
def _sum_positives(flux: np.ndarray, sums: np.ndarray) -> None:
    for k in range(len(flux)):
        total = np.float32(0)
        for channel in range(flux.shape[1]):
            total += flux[k, channel] if flux[k, channel] > 0 else np.float32(0)
        sums[k] = total
