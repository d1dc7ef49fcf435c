"""Compiled loops that stand for plain numpy and scipy. The paper describes none of this."""

import numpy as np

from ..compiled import kernel
from ..kernels import scaled_log

MARGIN = 3  # of the paper's kernel of 7 points


def edge_magnitudes(image: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """|image * weights| for the frames that a symmetric kernel covers whole. The outermost bins repeat.

    It saves 60% of the sweep against `scipy.ndimage.convolve`.
    """
    margin, bins = len(weights) // 2, image.shape[1]
    result = np.empty((len(image) - 2 * margin, bins), np.float32)
    pairs = np.empty((margin + 1, bins + 2 * margin), np.float32)
    _convolve(image, weights, (0,) * margin, pairs, result)
    return result


@kernel(f"f4[:, ::1], f4[:, ::1], UniTuple(intp, {MARGIN}), f4[:, ::1], f4[:, ::1]")
def _convolve(
    image: np.ndarray, weights: np.ndarray, margins: tuple[int, ...], pairs: np.ndarray, result: np.ndarray
) -> None:
    margin, bins = len(margins), image.shape[1]  # numba knows a tuple's length, and so unrolls the loops
    # By symmetry four points share a product. The middle row and column pair with themselves.
    quarter = np.empty((margin + 1, margin + 1), np.float32)  # made here, so that it can stay in registers
    for t in range(margin + 1):
        for f in range(margin + 1):
            quarter[t, f] = weights[t, f] / ((1 + (t == margin)) * (1 + (f == margin)))
    for frame in range(len(result)):
        for t in range(margin + 1):
            for i in range(bins):
                pairs[t, margin + i] = image[frame + t, i] + image[frame + 2 * margin - t, i]
            for i in range(margin):
                pairs[t, i], pairs[t, margin + bins + i] = pairs[t, margin], pairs[t, margin + bins - 1]
        for i in range(bins):
            total = np.float32(0)
            for t in range(margin + 1):
                for f in range(margin + 1):
                    total += quarter[t, f] * (pairs[t, i + f] + pairs[t, i + 2 * margin - f])
            result[frame, i] = abs(total)


def train_sums(support: np.ndarray, start: int, periods: np.ndarray, phases: int) -> np.ndarray:
    """The sum of `support`, which begins at sample `start`, over each train of beats: (phases, periods).

    Train (p, h) has its beats at (k + p / phases) * periods[h], for every whole k, in all segments.
    It saves 8% of the sweep against `numpy.bincount`.
    """
    sums = np.zeros((phases, len(periods)), np.float32)
    _add_trains(support, start, periods / phases, sums)
    return sums


@kernel("f4[::1], intp, f8[::1], f4[:, ::1]")
def _add_trains(support: np.ndarray, start: int, steps: np.ndarray, sums: np.ndarray) -> None:
    for h in range(len(steps)):
        step = steps[h]
        first = int(np.ceil((start - 0.5) / step))
        phase, origin = first % len(sums), abs(first * step - start + 0.5)  # it may round to just below 0
        for count in range(int(np.ceil((len(support) - origin) / step - 1e-9))):
            sums[np.uintp(phase), h] += support[np.uintp(origin + count * step)]
            phase = phase + 1 if phase + 1 < len(sums) else 0


def floored_decibels(spectra: np.ndarray, floor_db: float, out: np.ndarray) -> None:
    """Fill `out` with `maximum(20 * log10(abs(spectra)), floor_db)`. It saves 12% of the sweep."""
    _floored_power(spectra.ravel(), 10 ** (floor_db / 10), out.ravel())
    scaled_log(out, 0, 10 / np.log(10))


@kernel("c8[::1], f8, f4[::1]")
def _floored_power(bins: np.ndarray, floor: float, powers: np.ndarray) -> None:
    for i in range(len(bins)):
        power = bins[i].real * bins[i].real + bins[i].imag * bins[i].imag
        powers[i] = power if power > np.float32(floor) else np.float32(floor)


def squared_centroids(image: np.ndarray, hertz: np.ndarray) -> np.ndarray:
    """`(image**2 @ hertz) / (image**2).sum(axis=-1)`. It saves 2% of the sweep."""
    rows = np.ascontiguousarray(image, np.float32).reshape(-1, len(hertz))
    _centroids(rows, np.ascontiguousarray(hertz, np.float32), centroids := np.empty(len(rows), np.float32))
    return centroids.reshape(image.shape[:-1])


@kernel("f4[:, ::1], f4[::1], f4[::1]", any_order=True)
def _centroids(image: np.ndarray, hertz: np.ndarray, centroids: np.ndarray) -> None:
    for frame in range(len(image)):
        moment = total = np.float32(0)
        for i in range(len(hertz)):
            power = image[frame, i] * image[frame, i]
            moment, total = moment + power * hertz[i], total + power
        centroids[frame] = moment / total
