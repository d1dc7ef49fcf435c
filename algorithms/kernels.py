"""The compiled loops that two papers share. Each paper's package has a `kernels.py` for its own.

A kernel gives the same result as a line of numpy or scipy, sooner. Each says roughly what it saves of the
sweep: the time that Alonso, Tryfou, Dixon, Nava and Wei together take on a track. benchmarks/kernels.py
measures that. Those that save 2% or less stay only because the sweep must fit within one librosa estimate.
"""

import numpy as np

from .compiled import kernel


def weighted_rows(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Row k is the sum over j of weights[j] * values[k + j]: each column's "valid" correlation.

    It saves 6% of the sweep against a matrix product on a sliding view.
    """
    values = np.ascontiguousarray(values, np.result_type(values, np.float32))
    result = np.zeros((len(values) - len(weights) + 1, values.shape[1]), values.dtype)
    _add_weighted_rows(values.ravel(), np.asarray(weights, values.dtype), values.shape[1], result.ravel())
    return result


@kernel("f4[::1], f4[::1], intp, f4[::1]", any_order=True)
def _add_weighted_rows(flat: np.ndarray, weights: np.ndarray, width: int, result: np.ndarray) -> None:
    grouped = len(weights) - len(weights) % 4
    for first in range(0, len(result), 2048):  # so many sums stay in the processor's nearest cache
        total, rest = result[first : first + 2048], flat[first:]
        for j in range(0, grouped, 4):  # four weights for each load and store of a sum
            a, b, c, d = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
            w, x = rest[j * width :], rest[(j + 1) * width :]
            y, z = rest[(j + 2) * width :], rest[(j + 3) * width :]
            for i in range(len(total)):
                total[i] = total[i] + a * w[i] + b * x[i] + c * y[i] + d * z[i]
        for j in range(grouped, len(weights)):
            a, w = weights[j], rest[j * width :]
            for i in range(len(total)):
                total[i] += a * w[i]


def windowed_frames(signal: np.ndarray, window: np.ndarray, hop: int) -> np.ndarray:
    """`frames(signal, len(window), hop) * window`, in the window's type. It saves 4% of the sweep."""
    windowed = np.empty((max(0, (len(signal) - len(window)) // hop + 1), len(window)), window.dtype)
    _window(np.ascontiguousarray(signal, window.dtype), window, hop, windowed)
    return windowed


@kernel("f4[::1], f4[::1], intp, f4[:, ::1]")
def _window(signal: np.ndarray, window: np.ndarray, hop: int, windowed: np.ndarray) -> None:
    for k in range(len(windowed)):
        frame = signal[k * hop :]
        for n in range(len(window)):
            windowed[k, n] = frame[n] * window[n]


def scaled_log(values: np.ndarray, offset: float, scale: float) -> None:
    """Replace `values` by `scale * log(values + offset)`, for sums above 0. It saves 6% of the sweep."""
    if values.dtype == np.float32 and values.flags.c_contiguous:
        _scaled_log(values.ravel(), np.float32(offset), np.float32(scale))
    else:
        values[:] = scale * np.log(values + offset)


@kernel("f4[::1], f4, f4", any_order=True)
def _scaled_log(values: np.ndarray, offset: np.float32, scale: np.float32) -> None:
    # With x = m 2^e and m within a factor of sqrt(2) of 1, log x = e log 2 + 2 atanh((m - 1) / (m + 1)).
    # Four terms of the series reach single precision, and unlike a call of log they can be vectorised.
    f4, one = np.float32, np.float32(1)
    for i in range(len(values)):
        bits = f4(values[i] + offset).view(np.int32)
        e = np.int32(bits - 0x3F3504F3) >> 23  # the bits of sqrt(1/2)
        m = np.int32(bits - (e << 23)).view(np.float32)
        s = (m - one) / (m + one)
        z = s * s
        series = f4(2) + z * (f4(2 / 3) + z * (f4(2 / 5) + z * f4(2 / 7)))
        values[i] = scale * (f4(np.int32(e)) * f4(0.6931471805599453) + s * series)
