"""Compiled loops that stand for scipy's filters. The paper describes none of this."""

import numpy as np

from ..compiled import kernel

LANES = 8  # filters that run side by side, in one vector instruction
HUM = 1e-15  # added to the filters' states, so that silence does not decay into slow denormal numbers


def rectified_bands(
    samples: np.ndarray, sections: np.ndarray, states: np.ndarray, full_wave: bool
) -> np.ndarray:
    """Each filter's rectified output, of shape (samples, LANES). `states` carries over to the next call.

    This is `scipy.signal.sosfilt` for all bands at once. It halves the time that Scheirer takes.
    """
    rectified = np.empty((len(samples), LANES), np.float32)
    _filter_and_rectify(samples, sections, states, np.float32(-1 if full_wave else 0), rectified)
    return rectified


@kernel("f4[::1], f4[:, :, ::1], f4[:, :, ::1], f4, f4[:, ::1]")
def _filter_and_rectify(
    samples: np.ndarray, sections: np.ndarray, states: np.ndarray, mirror: np.float32, rectified: np.ndarray
) -> None:
    # Copies of a fixed shape tell the compiler that nothing overlaps, so that it uses vector instructions.
    c, z = np.empty((3, 6, LANES), np.float32), np.empty((3, 2, LANES), np.float32)
    for index in np.ndindex(c.shape):
        c[index] = sections[index]
    for index in np.ndindex(z.shape):
        z[index] = states[index]
    for n, sample in enumerate(samples):
        for band in range(sections.shape[2]):
            x = sample
            for s in range(3):
                y = c[s, 0, band] * x + z[s, 0, band]
                z[s, 0, band] = c[s, 1, band] * x + z[s, 1, band] - c[s, 4, band] * y
                z[s, 1, band] = c[s, 2, band] * x - c[s, 5, band] * y + np.float32(HUM)
                x = y
            rectified[n, band] = max(x, mirror * x)
    for index in np.ndindex(z.shape):
        states[index] = z[index]


@kernel("f4[::1], intp, f8, f8[::1]")
def comb_filter(x: np.ndarray, delay: int, feedback: float, y: np.ndarray) -> None:
    """Fill y with a y[n - T] + (1 - a) x[n]. `scipy.signal.lfilter` would multiply by all T - 1 zeros too."""
    for n in range(len(x)):
        y[n] = (feedback * y[n - delay] if n >= delay else 0.0) + (1 - feedback) * x[n]


@kernel("f8[::1], f8[::1]")
def running_energy(y: np.ndarray, totals: np.ndarray) -> None:
    """Fill `totals` with `cumsum(y**2)`. It saves 15% of Scheirer's time."""
    total = 0.0
    for n in range(len(y)):
        total += y[n] * y[n]
        totals[n] = total
