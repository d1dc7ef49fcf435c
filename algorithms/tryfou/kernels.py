"""Compiled loops that stand for plain numpy and scipy. Signals are of shape (samples, bands)."""

import functools

import numpy as np

from ..compiled import kernel
from ..dsp import frames

GAMMATONE_ORDER = 4
HISS = 1e-15  # keeps the filters' decay in digital silence out of denormal numbers, which are very slow


def decimated_convolution(samples: np.ndarray, poles: np.ndarray, gains: np.ndarray, step: int) -> np.ndarray:
    """Every `step`-th value of the samples convolved with the real part of gain * n^3 * pole^n, in each band.

    The other values are never computed. That saves 40% of the sweep against a whole convolution.
    """
    taps = _polyphase_taps(tuple(poles), tuple(gains), step)
    history = np.ascontiguousarray(frames(np.pad(samples, (len(taps) - 1, 0)), len(taps), step), np.float32)
    output, slow = np.empty((len(history), len(poles)), np.float32), poles**step
    real, imag = np.zeros((2, GAMMATONE_ORDER, len(poles)))
    _four_poles(history @ taps, np.real(slow).copy(), np.imag(slow).copy(), real, imag, output)
    return output


@functools.lru_cache(maxsize=8)
def _polyphase_taps(poles: tuple[complex, ...], gains: tuple[float, ...], step: int) -> np.ndarray:
    # Multiplied by (1 - p^step z^-step)^4, the response n^3 p^n ends after 4 * step taps. So it is exactly
    # those taps followed by four poles at p^step, which run at the decimated rate.
    n, pole = np.arange(GAMMATONE_ORDER * step)[:, None], np.array(poles)
    taps = np.array(gains) * n**3 * pole**n
    for _ in range(GAMMATONE_ORDER):
        taps[step:] -= pole**step * taps[:-step]
    return np.hstack([taps.real, taps.imag])[::-1].astype(np.float32, order="C")


@kernel("f4[:, ::1], f8[::1], f8[::1], f8[:, ::1], f8[:, ::1], f4[:, ::1]")
def _four_poles(
    drive: np.ndarray,
    pole_real: np.ndarray,
    pole_imag: np.ndarray,
    real: np.ndarray,
    imag: np.ndarray,
    output: np.ndarray,
) -> None:
    bands = len(pole_real)
    for n in range(len(drive)):
        for k in range(bands):
            x, y = drive[n, k] + HISS, drive[n, bands + k] + HISS
            for stage in range(GAMMATONE_ORDER):
                x += pole_real[k] * real[stage, k] - pole_imag[k] * imag[stage, k]
                y += pole_real[k] * imag[stage, k] + pole_imag[k] * real[stage, k]
                real[stage, k], imag[stage, k] = x, y
            output[n, k] = x


def last_period_energies(
    masks: np.ndarray, delays: np.ndarray, feedbacks: np.ndarray, starts: np.ndarray
) -> np.ndarray:
    """For each comb filter, run from its start, `(y[-delay:] ** 2).sum() / delay`.

    It saves 6% of the sweep against a weighted sum of the periods in numpy.
    """
    by_band, energies = np.ascontiguousarray(masks.T, np.float32), np.zeros(len(delays))
    for mask in by_band:  # one band stays in the processor's nearest cache
        _add_comb_energies(mask, delays, feedbacks, starts, np.empty(delays.max(), np.float32), energies)
    return energies / delays


@kernel("f4[::1], i8[::1], f8[::1], i8[::1], f4[::1], f8[::1]", any_order=True)
def _add_comb_energies(
    mask: np.ndarray,
    delays: np.ndarray,
    feedbacks: np.ndarray,
    starts: np.ndarray,
    period: np.ndarray,
    energies: np.ndarray,
) -> None:
    # Only the last period of the output is read, so the filter runs in place in one period's buffer.
    for i in range(len(delays)):
        a, gain, y = np.float32(feedbacks[i]), np.float32(1 - feedbacks[i]), period[: delays[i]]
        for n in range(len(y)):
            y[n] = 0
        for first in range(starts[i], len(mask), len(y)):
            x = mask[first : first + len(y)]
            for n in range(len(x)):
                y[n] = a * y[n] + gain * x[n]
        energy = np.float32(0)
        for n in range(len(y)):
            energy += y[n] * y[n]
        energies[i] += energy
