"""Tryfou, Härmä and Mouchtaris 2011, section 2.1: the stages from a frame of audio to each band's peaks.

Signals are of shape (samples, bands), so that each stage works on all bands at once.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..compiled import kernel
from ..kernels import weighted_rows
from .kernels import HISS, decimated_convolution

NOTHING = 1e-9  # -180 dB: a band this quiet holds only rounding errors


def band_centres(count: int, lowest_hz: float, highest_hz: float) -> np.ndarray:
    """Centre frequencies in hertz, evenly spaced on the ERB scale."""
    corner = 1000 / 4.37
    return np.geomspace(lowest_hz + corner, highest_hz + corner, count) - corner


def decimated_bands(samples: np.ndarray, centres: np.ndarray, sample_rate: int, step: int) -> np.ndarray:
    """Eq. 1-2: every `step`-th output of each gammatone, whose response is the real part of n^3 p^n."""
    bandwidths = 1.019 * 24.7 * (4.37 * np.asarray(centres) / 1000 + 1)
    poles = np.exp(2 * np.pi * (1j * np.asarray(centres) - bandwidths) / sample_rate)
    radius = np.abs(poles)
    gains = 2 * (1 - radius) ** 4 / (radius * (1 + 4 * radius + radius**2))  # 1 at the centre frequency
    return decimated_convolution(samples, poles, gains, step)


def at_level(bands: np.ndarray, rms: float) -> np.ndarray:
    """Each band scaled to this RMS, on which the speed of the LMS depends. An empty band stays empty."""
    levels = np.sqrt(np.einsum("nk,nk->k", bands, bands) / len(bands))
    return bands * np.where(levels > NOTHING, rms / np.maximum(levels, NOTHING), 1)


def prediction_error(bands: np.ndarray, frame: int, initial: int, order: int, max_step: float) -> np.ndarray:
    """Algorithm 1: df_k[n]. Each `frame` samples start from the LPC of their first `initial`, then adapt."""
    past = np.pad(np.ascontiguousarray(bands, np.float32), ((order, 0), (0, 0)))
    errors, (error, power) = np.empty(bands.shape, np.float32), np.empty((2, bands.shape[1]))
    for i in range(0, len(bands), frame):
        weights, own = lpc(bands[i : i + initial], order), past[i : i + order + frame]
        _lms_error(own, weights, initial, max_step, error, power, errors[i : i + frame])
    return errors


def lpc(bands: np.ndarray, order: int) -> np.ndarray:
    """Predictors by the autocorrelation method, of shape (order, bands). Row j weighs x[n - 1 - j]."""
    x = np.concatenate([np.zeros((order, bands.shape[1])), bands])
    r = np.einsum("nk,nkj->kj", bands, sliding_window_view(x, order + 1, axis=0)[..., ::-1])
    lags = np.arange(order)
    toeplitz = r[:, np.abs(lags[:, None] - lags)] + NOTHING**2 * np.eye(order)  # silence predicts nothing
    return np.ascontiguousarray(np.linalg.solve(toeplitz, r[:, 1:, None])[..., 0].T)


@kernel("f4[:, ::1], f8[:, ::1], intp, f8, f8[::1], f8[::1], f4[:, ::1]")
def _lms_error(
    past: np.ndarray,
    weights: np.ndarray,
    initial: int,
    max_step: float,
    error: np.ndarray,
    power: np.ndarray,
    errors: np.ndarray,
) -> None:
    """The paper's listing. It is compiled because each step depends on the last, which numpy cannot do."""
    order, bands = weights.shape
    for n in range(len(errors)):
        for k in range(bands):
            error[k], power[k] = past[order + n, k], HISS
        for j in range(order):
            for k in range(bands):
                x = past[order + n - 1 - j, k]
                error[k] -= weights[j, k] * x
                power[k] += x * x
        for k in range(bands):
            errors[n, k] = error[k]
            error[k] *= max_step if max_step < 1 / power[k] else 1 / power[k]
        if n >= initial:
            for j in range(order):
                for k in range(bands):
                    weights[j, k] += error[k] * past[order + n - 1 - j, k]


def hann(seconds: float, rate: float) -> np.ndarray:
    """A Hann window of odd length and height 1, whose zeros are about `seconds` apart."""
    half = max(1, round(seconds * rate / 2))
    return np.hanning(2 * half + 1)[1:-1].astype(np.float32)


def smoothed_magnitude(errors: np.ndarray, window: np.ndarray) -> np.ndarray:
    """|df_k[n]| under a centred, symmetric window of unit sum."""
    half = len(window) // 2
    magnitude = np.abs(errors, dtype=np.float32)
    return weighted_rows(np.pad(magnitude, ((half, half), (0, 0)), "reflect"), window / window.sum())


def frame_maxima(envelopes: np.ndarray, frame: int) -> np.ndarray:
    """What normalises each band in each `frame` samples, of shape (frames, bands)."""
    by_band = np.ascontiguousarray(envelopes.T)
    return np.maximum(np.maximum.reduceat(by_band, np.arange(0, len(envelopes), frame), axis=1).T, NOTHING)


def pick_peaks(envelopes: np.ndarray, frame: int, half_width: int, static_threshold: float) -> np.ndarray:
    """Eq. 3: the (sample, band) of each local maximum above the moving median plus the static threshold.

    The threshold is scaled to each frame's maximum. That is the same as normalising the frame, but leaves
    no step between frames to be taken for a peak. A `half_width` of 0 leaves the median out.
    """
    inner = envelopes[1:-1]
    is_maximum = (inner > envelopes[:-2]) & (inner >= envelopes[2:])
    samples, bands = np.divmod(np.flatnonzero(is_maximum), envelopes.shape[1])
    samples += 1
    margins = static_threshold * frame_maxima(envelopes, frame)[samples // frame, bands]
    levels = envelopes[samples, bands] - margins
    peaks, levels = np.stack([samples, bands], axis=1).astype(np.int32)[levels > 0], levels[levels > 0]
    if half_width:
        by_band = np.ascontiguousarray(np.pad(envelopes.T, ((0, 0), (half_width, half_width)), "reflect"))
        around = sliding_window_view(by_band, 2 * half_width + 1, axis=1)[peaks[:, 1], peaks[:, 0]]
        # A level is above a median if it is above most of the values, which needs no sorting.
        peaks = peaks[(around < levels[:, None]).sum(axis=1) > half_width]
    return peaks


def mask_functions(peaks: np.ndarray, length: int, bands: int, window: np.ndarray) -> np.ndarray:
    """m_k[n]: the peaks, as unit pulses, convolved with a centred window."""
    masks = np.zeros((bands, length + len(window)), np.float32)
    for sample, band in peaks.tolist():
        masks[band, sample : sample + len(window)] += window
    return masks.T[len(window) // 2 : len(window) // 2 + length]
