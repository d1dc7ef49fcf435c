"""Tryfou, Härmä and Mouchtaris 2011, section 2.1: the stages from a frame of audio to each band's peaks.

Signals are of shape (samples, bands), so that the compiled loops work on all bands at once.
"""

from __future__ import annotations

import functools

import numpy as np

from ..compiled import compiled
from ..dsp import frames, weighted_rows

GAMMATONE_ORDER = 4
HISS = 1e-15  # keeps the filters' decay in digital silence out of denormal numbers, which are very slow
NOTHING = 1e-9  # -180 dB: a band this quiet holds only rounding errors


def band_centres(count: int, lowest_hz: float, highest_hz: float) -> np.ndarray:
    """Centre frequencies in hertz, evenly spaced on the ERB scale."""
    corner = 1000 / 4.37
    return np.geomspace(lowest_hz + corner, highest_hz + corner, count) - corner


def decimated_bands(samples: np.ndarray, centres: np.ndarray, sample_rate: int, step: int) -> np.ndarray:
    """Eq. 1-2: every `step`-th output of each gammatone filter, without computing the others."""
    taps, poles = _polyphase_gammatones(tuple(centres), sample_rate, step)
    history = np.ascontiguousarray(frames(np.pad(samples, (len(taps) - 1, 0)), len(taps), step))
    return _resonate(history @ taps, np.real(poles).copy(), np.imag(poles).copy())


@functools.lru_cache(maxsize=8)
def _polyphase_gammatones(
    centres: tuple[float, ...], sample_rate: int, step: int
) -> tuple[np.ndarray, np.ndarray]:
    # A gammatone is the real part of n^3 p^n. Multiplied by (1 - p^step z^-step)^4 it ends after 4 * step
    # taps, so it is exactly those taps followed by four poles at p^step, which run at the decimated rate.
    hertz = np.array(centres)
    bandwidth = 1.019 * 24.7 * (4.37 * hertz / 1000 + 1)
    pole = np.exp(2 * np.pi * (1j * hertz - bandwidth) / sample_rate)
    radius = np.abs(pole)
    gain = 2 * (1 - radius) ** 4 / (radius * (1 + 4 * radius + radius**2))  # 1 at the centre frequency
    n = np.arange(GAMMATONE_ORDER * step)[:, None]
    taps = gain * n**3 * pole**n
    for _ in range(GAMMATONE_ORDER):
        taps[step:] -= pole**step * taps[:-step]
    return np.hstack([taps.real, taps.imag])[::-1].astype(np.float32, order="C"), pole**step


@compiled
def _resonate(drive: np.ndarray, pole_real: np.ndarray, pole_imag: np.ndarray) -> np.ndarray:
    bands = len(pole_real)
    real, imag = np.zeros((GAMMATONE_ORDER, bands)), np.zeros((GAMMATONE_ORDER, bands))
    output = np.empty((len(drive), bands), np.float32)
    for n in range(len(drive)):
        for k in range(bands):
            x, y = drive[n, k] + HISS, drive[n, bands + k] + HISS
            for stage in range(GAMMATONE_ORDER):
                x += pole_real[k] * real[stage, k] - pole_imag[k] * imag[stage, k]
                y += pole_real[k] * imag[stage, k] + pole_imag[k] * real[stage, k]
                real[stage, k], imag[stage, k] = x, y
            output[n, k] = x
    return output


def at_level(bands: np.ndarray, rms: float) -> np.ndarray:
    """Each band scaled to this RMS, on which the speed of the LMS depends. An empty band stays empty."""
    levels = np.sqrt(np.einsum("nk,nk->k", bands, bands) / len(bands))
    return bands * np.where(levels > NOTHING, rms / np.maximum(levels, NOTHING), 1)


def prediction_error(bands: np.ndarray, frame: int, initial: int, order: int, max_step: float) -> np.ndarray:
    """Algorithm 1: df_k[n]. Each `frame` samples start from the LPC of their first `initial`, then adapt."""
    past = np.pad(bands, ((order, 0), (0, 0)))
    errors = [
        _lms_error(past[i : i + order + frame], lpc(bands[i : i + initial], order), initial, max_step)
        for i in range(0, len(bands), frame)
    ]
    return np.concatenate(errors)


def lpc(bands: np.ndarray, order: int) -> np.ndarray:
    """Predictors by the autocorrelation method, of shape (order, bands). Row j weighs x[n - 1 - j]."""
    r = _autocorrelations(bands, order)
    lags = np.arange(order)
    toeplitz = r[:, np.abs(lags[:, None] - lags)] + NOTHING**2 * np.eye(order)  # silence predicts nothing
    return np.ascontiguousarray(np.linalg.solve(toeplitz, r[:, 1:, None])[..., 0].T)


@compiled
def _autocorrelations(bands: np.ndarray, max_lag: int) -> np.ndarray:
    r = np.zeros((bands.shape[1], max_lag + 1))
    for lag in range(max_lag + 1):
        for n in range(lag, len(bands)):
            for k in range(bands.shape[1]):
                r[k, lag] += np.float64(bands[n, k]) * bands[n - lag, k]
    return r


@compiled
def _lms_error(past: np.ndarray, weights: np.ndarray, initial: int, max_step: float) -> np.ndarray:
    order, bands = weights.shape
    errors = np.empty((len(past) - order, bands), np.float32)
    error, power = np.empty(bands), np.empty(bands)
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
            error[k] *= min(max_step, 1 / power[k])
        if n >= initial:
            for j in range(order):
                for k in range(bands):
                    weights[j, k] += error[k] * past[order + n - 1 - j, k]
    return errors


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
    stands_out = levels > 0
    if half_width:
        by_band = np.ascontiguousarray(np.pad(envelopes.T, ((0, 0), (half_width, half_width)), "reflect"))
        stands_out = _above_median(by_band, samples, bands, levels, 2 * half_width + 1)
    return np.stack([samples, bands], axis=1)[stands_out].astype(np.int32)


@compiled
def _above_median(
    by_band: np.ndarray, starts: np.ndarray, bands: np.ndarray, levels: np.ndarray, width: int
) -> np.ndarray:
    # A level is above a median if it is above most of the values, which needs no sorting.
    above = np.empty(len(levels), np.bool_)
    for i, level in enumerate(levels):
        values = by_band[bands[i], starts[i] : starts[i] + width]
        lower = 0
        for j in range(width):
            lower += values[j] < level
        above[i] = 2 * lower > width
    return above


@compiled
def mask_functions(peaks: np.ndarray, length: int, bands: int, window: np.ndarray) -> np.ndarray:
    """m_k[n]: the peaks, as unit pulses, convolved with a centred window."""
    masks = np.zeros((length + len(window), bands), np.float32)
    for i in range(len(peaks)):
        for j, weight in enumerate(window):
            masks[peaks[i, 0] + j, peaks[i, 1]] += weight
    return masks[len(window) // 2 : len(window) // 2 + length]
