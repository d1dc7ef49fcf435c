"""How sure an accuracy is, and whether two differ."""

import math
import string
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike

Z_95 = NormalDist().inv_cdf(0.975)


def wilson_interval(hits: float, n: int) -> tuple[float, float]:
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


def paired_interval(first: ArrayLike, second: ArrayLike) -> tuple[float, float]:
    """The 95% interval of the first's accuracy less the second's, from their hits on the same tracks.

    This is Tango's score interval (Statistics in Medicine 17, 1998). Unlike the normal approximation or a
    bootstrap, it does not shrink to a point where the two agree on every track.
    """
    first, second = np.asarray(first, bool), np.asarray(second, bool)
    gained, lost, n = int((first & ~second).sum()), int((second & ~first).sum()), len(first)

    def plausible(difference: float) -> bool:
        b = (2 * n - gained + lost) * difference - gained - lost
        c = -lost * difference * (1 - difference)
        lost_share = (math.sqrt(max(b * b - 8 * n * c, 0)) - b) / (4 * n)  # the likeliest, at this difference
        variance = n * (2 * lost_share + difference * (1 - difference))
        return (gained - lost - n * difference) ** 2 <= Z_95**2 * variance

    def edge(outside: float) -> float:
        inside = (gained - lost) / n
        for _ in range(40):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if plausible(middle) else (inside, middle)
        return inside

    return edge(-1), edge(1)


def least_significant_lead(pairs: int, alpha: float = 0.05) -> int:
    """By how many tracks one estimator must lead another before any of `pairs` Holm-corrected tests can pass.

    McNemar's p is least where the other wins no track: 2 / 2^lead.
    """
    return math.floor(math.log2(2 * pairs / alpha)) + 1


def letter_groups(differs: ArrayLike) -> list[str]:
    """Letters for each row of a symmetric matrix, such that two rows share one exactly if they do not differ.

    The first row gets "a". After z come A to Z, then a2, b2 and so on.
    """
    alike = ~np.asarray(differs, bool)
    unlettered = alike.copy()
    groups: list[list[int]] = []
    while unlettered.any():
        group = np.argwhere(unlettered)[0].tolist()
        fits = alike[group[0]] & alike[group[1]]
        for row in range(len(alike)):
            if fits[row]:
                group.append(row)
                fits &= alike[row]
        unlettered[np.ix_(group, group)] = False
        groups.append(sorted(set(group)))
    letters = [""] * len(alike)
    for count, group in enumerate(sorted(groups)):
        cycle, letter = divmod(count, len(string.ascii_letters))
        for row in group:
            letters[row] += string.ascii_letters[letter] + (str(cycle + 1) if cycle else "")
    return letters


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


def seed_margin(hits: ArrayLike, alpha: float = 0.05) -> float:
    """What the choice of seeds adds to the uncertainty of a mean accuracy: half a 1 - `alpha` interval.

    `hits` has shape (repeats, tracks). Seeds that are equally good still disagree on single tracks. That
    noise is already in the variance over tracks, so only what the seeds' accuracies vary beyond it counts.
    Two repeats are too few to tell the one from the other, and all of their variation counts.
    """
    hits = np.atleast_2d(np.asarray(hits, float))
    return _student(alpha, len(hits) - 1) * math.sqrt(variance) if (variance := _seed_variance(hits)) else 0.0


def _seed_variance(hits: np.ndarray) -> float:
    """The seeds' component in a two-way analysis of variance, divided by their number."""
    repeats, n = hits.shape
    if repeats < 2:
        return 0.0
    accuracies = hits.mean(axis=1)
    residuals = hits - accuracies[:, None] - hits.mean(axis=0) + accuracies.mean()
    noise = (residuals**2).sum() / ((repeats - 1) * max(n - 1, 1) * n)
    excess = float(accuracies.var(ddof=1) - noise * (repeats > 2))
    return excess / repeats if excess > 1e-15 else 0.0


def _student(alpha: float, degrees: float) -> float:
    return -float(scipy.special.stdtrit(degrees, alpha / 2))


def repeated_p(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p that two methods are equally accurate, on new tracks and with new seeds.

    Each has hits of shape (repeats, tracks), on the same tracks. Where neither varies between repeats, this
    is McNemar's exact test. Otherwise the lead must exceed the root of the summed squares of three margins:
    McNemar's, from each track's mean difference, and each method's `seed_margin`. Giving every variance its
    own quantile (Banerjee's rule) keeps the test cautious where a variance rests on very few repeats.
    """
    sides = [np.atleast_2d(np.asarray(hits, float)) for hits in (first, second)]
    if all((hits == hits[0]).all() for hits in sides):
        return mcnemar_p(sides[0][0], sides[1][0])
    gaps = sides[0].mean(axis=0) - sides[1].mean(axis=0)
    if abs(gaps.sum()) < 1e-9:
        return 1.0
    squares, n = float(gaps @ gaps), len(gaps)
    lead = max(abs(gaps.sum()) - squares / np.abs(gaps).sum(), 0) / n  # less a correction for continuity
    seeds = [(len(hits) - 1, variance) for hits in sides if (variance := _seed_variance(hits))]
    low, high = math.log(1e-15), 0.0  # the bounds of log p
    for _ in range(30):
        alpha = math.exp(middle := (low + high) / 2)
        needed = NormalDist().inv_cdf(alpha / 2) ** 2 * squares / n**2
        needed += sum(_student(alpha, degrees) ** 2 * variance for degrees, variance in seeds)
        low, high = (low, middle) if lead**2 > needed else (middle, high)
    return math.exp(high)


def repeated_interval(first: ArrayLike, second: ArrayLike) -> tuple[float, float]:
    """The 95% interval of the first's mean accuracy less the second's, with the margins of `repeated_p`.

    Where neither varies between repeats, this is `paired_interval`.
    """
    sides = [np.atleast_2d(np.asarray(hits, float)) for hits in (first, second)]
    if all((hits == hits[0]).all() for hits in sides):
        return paired_interval(sides[0][0], sides[1][0])
    gaps = sides[0].mean(axis=0) - sides[1].mean(axis=0)
    # The 1 is half a track won by each side (Agresti and Min), so that the interval is never a point.
    tracks = Z_95 * math.sqrt(len(gaps) * gaps.var() + 1) / len(gaps)
    margin = math.hypot(tracks, *map(seed_margin, sides))
    return max(float(gaps.mean()) - margin, -1), min(float(gaps.mean()) + margin, 1)
