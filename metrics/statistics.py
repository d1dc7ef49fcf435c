"""How sure an accuracy is, and whether two differ."""

import math
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike

Z_95 = NormalDist().inv_cdf(0.975)


def wilson_interval(hits: int, n: int) -> tuple[float, float]:
    """The 95% Wilson score interval of a proportion. Written out: scipy.stats takes a second to import."""
    centre = (hits + Z_95**2 / 2) / (n + Z_95**2)
    half = Z_95 * math.sqrt(hits * (n - hits) / n + Z_95**2 / 4) / (n + Z_95**2)
    return 0.0 if hits == 0 else centre - half, 1.0 if hits == n else centre + half


def mcnemar_p(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p of McNemar's exact test, from two estimators' hits on the same tracks."""
    first, second = np.asarray(first, bool), np.asarray(second, bool)
    only_first, only_second = int((first & ~second).sum()), int((second & ~first).sum())
    if only_first == only_second:
        return 1.0
    return min(
        1.0, 2 * float(scipy.special.bdtr(min(only_first, only_second), only_first + only_second, 0.5))
    )


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's step-down correction of a family of p-values, in their given order."""
    p_values = np.asarray(p_values, float)
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty_like(p_values)
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def cross_validated(hits: ArrayLike, folds: int = 5, repeats: int = 20) -> float:
    """The accuracy of "pick the best setting" on tracks that had no say in the pick.

    `hits` has shape (settings, tracks). Settings that tie share the held-out fold equally, and the result
    is the mean over `repeats` seeded splits.
    """
    hits = np.asarray(hits, float)
    rng = np.random.default_rng(0)
    total = 0.0
    for _ in range(repeats):
        for fold in np.array_split(rng.permutation(hits.shape[1]), folds):
            held_out = hits[:, fold].sum(axis=1)
            training = hits.sum(axis=1) - held_out
            total += held_out[training == training.max()].mean()
    return float(total / (repeats * hits.shape[1]))
