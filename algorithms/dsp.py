"""Signal-processing steps that more than one paper uses."""

import statistics

import numpy as np
import scipy
from numpy.lib.stride_tricks import as_strided

from .kernels import weighted_rows as weighted_rows
from .kernels import windowed_frames as windowed_frames


def frames(signal: np.ndarray, size: int, hop: int) -> np.ndarray:
    """A read-only view of shape (count, size) of the whole frames of a vector."""
    count, step = max(0, (len(signal) - size) // hop + 1), signal.strides[0]
    return as_strided(signal, (count, size), (hop * step, step), writeable=False)


def local_maxima(values: np.ndarray) -> np.ndarray:
    """Indices of a vector's peaks. A flat top counts once, at its first sample; the ends never count."""
    inner = values[1:-1]
    return np.flatnonzero((inner > values[:-2]) & (inner >= values[2:])) + 1


def highest(values: np.ndarray, peaks: np.ndarray, count: int) -> np.ndarray:
    """The `count` highest of `peaks`, which index `values`, by falling height. Of equals, the first leads."""
    return peaks[np.argsort(-values[peaks], kind="stable")[:count]]


def refined_peaks(values: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """The positions of local maxima between samples, from the parabola through each and its neighbours."""
    left, top, right = values[peaks - 1], values[peaks], values[peaks + 1]
    return peaks + 0.5 * (left - right) / ((left - top) + (right - top))


def autocorrelation(signal: np.ndarray, max_lag: int) -> np.ndarray:
    """r(lag) = sum over k of x(k + lag) x(k), for lags 0 to `max_lag`, along the last axis."""
    size = scipy.fft.next_fast_len(signal.shape[-1] + max_lag, real=True)
    spectrum = np.fft.rfft(signal.astype(np.float64), size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., : max_lag + 1]


def vote(tempi: np.ndarray, tolerance: float) -> list[float]:
    """Tempi ranked by how many of `tempi` agree with them within a relative tolerance.

    Each is the median of its supporters, who then leave the vote. A plain median would mix octaves.
    Ties go to the tempo that was seen first.
    """
    ranked = []
    while len(tempi):
        ordered = np.sort(tempi)
        low, high = tempi * (1 - tolerance), tempi * (1 + tolerance)
        winner = np.argmax(np.searchsorted(ordered, high, "right") - np.searchsorted(ordered, low))
        supporters = (tempi >= low[winner]) & (tempi <= high[winner])
        ranked.append(statistics.median(tempi[supporters].tolist()))
        tempi = tempi[~supporters]
    return ranked
