"""Compiled loops that stand for plain numpy and scipy. The paper describes none of this."""

import functools

import numpy as np

from ..compiled import kernel


def butterworth_filtered(
    samples: np.ndarray, low_hz: float, high_hz: float, sample_rate: int, rounding: float
) -> np.ndarray:
    """scipy's `sosfilt(butter(2, band, "bandpass"), samples)`, with zero for values up to `rounding`.

    It saves 12% of the sweep, and an import that takes as long as analysing many tracks.
    """
    output, (first, second) = np.empty_like(samples), _butterworth(low_hz, high_hz, sample_rate)
    _two_sections(samples, first, second, float(rounding), output)
    return output


@functools.lru_cache(maxsize=8)
def _butterworth(low_hz: float, high_hz: float, sample_rate: int) -> np.ndarray:
    low, high = np.tan(np.pi * np.array([low_hz, high_hz]) / sample_rate)
    prototype, through = np.exp(0.75j * np.pi), [1.0, 0, 0, 1, 0, 0]

    def section(pole: complex, gain: float, zero: int) -> list[float]:
        """The bilinear transform of gain / (s - pole)(s - pole*), times s^2 if the zeros are at z = 1."""
        z, gain = (1 + pole) / (1 - pole), gain / abs(1 - pole) ** 2
        return [gain, -2 * zero * gain, gain, 1, -2 * z.real, abs(z) ** 2]

    if low_hz == 0 or high_hz == sample_rate / 2:
        high_pass = section(low * prototype, 1, 1) if low_hz else through
        low_pass = section(high * prototype, high**2, -1) if high_hz < sample_rate / 2 else through
        return np.array([high_pass, low_pass])
    lower, upper = sorted(np.roots([1, -(high - low) * prototype, low * high]), key=abs)
    return np.array([section(lower, 1, 1), section(upper, (high - low) ** 2, -1)])


@kernel("f4[::1], f8[::1], f8[::1], f8, f4[::1]", any_order=True)
def _two_sections(
    samples: np.ndarray, first: np.ndarray, second: np.ndarray, rounding: float, output: np.ndarray
) -> None:
    b0, b1, b2, a1, a2 = first[0], first[1], first[2], first[4], first[5]
    d0, d1, d2, c1, c2 = second[0], second[1], second[2], second[4], second[5]
    x1 = x2 = y1 = y2 = z1 = z2 = 0.0
    for n in range(len(samples)):
        x = np.float64(samples[n])
        # The tiny terms keep a decay in digital silence out of the very slow denormal numbers.
        y = 1e-30 + b2 * x2 + b1 * x1 + b0 * x - a2 * y2 - a1 * y1
        z = 1e-30 + d2 * y2 + d1 * y1 + d0 * y - c2 * z2 - c1 * z1
        x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1
        output[n] = z if abs(z) > rounding else 0.0


def summed_rises(spectra: np.ndarray) -> np.ndarray:
    """`maximum(diff(abs(spectra), axis=0), 0).sum(axis=1)`. It saves 1% of the sweep."""
    _sum_rises(spectra, np.zeros(spectra.shape[1], np.float32), rises := np.empty(len(spectra), np.float32))
    return rises[1:]


@kernel("c8[:, ::1], f4[::1], f4[::1]", any_order=True)
def _sum_rises(spectra: np.ndarray, previous: np.ndarray, rises: np.ndarray) -> None:
    for frame in range(len(spectra)):
        total = np.float32(0)
        for k in range(len(previous)):
            x = spectra[frame, k]
            magnitude = np.sqrt(x.real * x.real + x.imag * x.imag)
            total += magnitude - previous[k] if magnitude > previous[k] else np.float32(0)
            previous[k] = magnitude
        rises[frame] = total


def prominences(curve: np.ndarray, maxima: np.ndarray) -> np.ndarray:
    """How far each maximum stands above the higher of its two valleys, which end at higher ground.

    This is `scipy.signal.peak_prominences`, which is as quick. The loop only spares that import.
    """
    _valleys(curve.astype(float), maxima, valleys := np.empty((2, len(maxima))))
    return (curve[maxima] - valleys.max(axis=0).astype(curve.dtype)).astype(float)


@kernel("f8[::1], intp[::1], f8[:, ::1]")
def _valleys(curve: np.ndarray, maxima: np.ndarray, valleys: np.ndarray) -> None:
    for side in range(2):
        for i in range(len(maxima)):
            n, height, valley = maxima[i], curve[maxima[i]], curve[maxima[i]]
            while 0 <= n < len(curve) and curve[n] <= height:
                valley = curve[n] if curve[n] < valley else valley
                n += 2 * side - 1
            valleys[side, i] = valley


def energy_about(samples: np.ndarray, offset: float) -> float:
    """`((samples - offset) ** 2).sum()`. It saves 6% of the sweep."""
    return _sum_squares(np.ascontiguousarray(samples, np.float32), np.float32(offset))


@kernel("f4[::1], f4", any_order=True)
def _sum_squares(samples: np.ndarray, offset: np.float32) -> float:
    total = 0.0
    for first in range(0, len(samples), 4096):  # only short runs are summed in single precision
        run, energy = samples[first : first + 4096], np.float32(0)
        for n in range(len(run)):
            energy += (run[n] - offset) * (run[n] - offset)
        total += float(energy)
    return total
