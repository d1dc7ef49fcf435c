"""How far off an estimate is, and in what way. A missing estimate (NaN) has no error: it gives NaN."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .accuracy import FACTORS_2, FACTORS_3, ROUNDING, WEI_FACTORS_3, targets, within

ERROR_KINDS = {
    "correct": 1.0,
    "double": 2.0,
    "half": 1 / 2,
    "triple": 3.0,
    "third": 1 / 3,
    "3:2": 3 / 2,
    "2:3": 2 / 3,
}
METRICAL_RELATIVES = (*FACTORS_3, 4.0, 1 / 4)
DIXON_BANDS = ("< 1%", "1% to 2%", "2% to 3%", "3% to 5%", "> 5%")


def octave_error1(reference: ArrayLike, estimate: ArrayLike) -> np.ndarray:
    """OE1 = log2(E / R)."""
    return np.log2(np.asarray(estimate, float) / np.asarray(reference, float))


def octave_error2(reference: ArrayLike, estimate: ArrayLike) -> np.ndarray:
    """OE2: the OE1 nearest to zero among the factors that Accuracy2 forgives."""
    errors = octave_error1(targets(reference, FACTORS_2), targets(estimate, [1]))
    return _where_least(errors, np.abs(errors))


def deviation_rate(reference: ArrayLike, estimate: ArrayLike) -> np.ndarray:
    """Wei's deviation from the nearest tempo that the paper's Accuracy3 accepts, as a fraction of it."""
    target = targets(reference, WEI_FACTORS_3)
    distance = np.abs(targets(estimate, [1]) - target)
    return _where_least(distance / target, distance)


def _where_least(values: np.ndarray, cost: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, cost.argmin(axis=-1)[..., None], axis=-1)[..., 0]


def error_kind(reference: ArrayLike, estimate: ArrayLike, tolerance: float = 0.04) -> np.ndarray:
    """A key of ERROR_KINDS for each estimate, or "other", or "none" where it is missing."""
    matches = [within(reference, estimate, tolerance, [factor]) for factor in ERROR_KINDS.values()]
    return np.select([np.isnan(np.asarray(estimate, float)), *matches], ["none", *ERROR_KINDS], "other")


def dixon_band(reference: ArrayLike, estimate: ArrayLike) -> np.ndarray:
    """The index in DIXON_BANDS of the inter-beat interval's error. A missing estimate is in the last."""
    error = np.abs(np.asarray(reference, float) / np.asarray(estimate, float) - 1)
    return np.searchsorted([0.01 - ROUNDING, 0.02 - ROUNDING, 0.03 - ROUNDING, 0.05 + ROUNDING], error)


def consensus_against_label(reference: float, estimates: Sequence[float], tolerance: float = 0.04) -> float:
    """The tempo on which most estimators, and at least three, agree against the label; otherwise NaN."""
    tempi = np.asarray(estimates, float)
    tempi = tempi[~within(reference, tempi, tolerance, [1])]
    agree = within(tempi[:, None], tempi, tolerance, [1])
    votes = agree.sum(axis=1)
    if not len(votes) or votes.max() < 3 or 2 * votes.max() <= len(estimates):
        return np.nan
    return float(np.median(tempi[agree[votes.argmax()]]))


def beats_against_label(reference: float, beats: Sequence[float], tolerance: float = 0.04) -> float:
    """The tempo of a track's own beats, by their median interval, if it contradicts the label; otherwise NaN.

    A label that fits the mean interval stands: beats on a coarse grid, or a drifting tempo, move the median.
    """
    if len(beats) < 3:
        return np.nan
    intervals = np.diff(beats)
    tempi = 60 / np.array([np.median(intervals), intervals.mean()])
    return np.nan if within(tempi, reference, tolerance, [1]).any() else float(tempi[0])


def is_metrical_relative(reference: ArrayLike, estimate: ArrayLike, tolerance: float = 0.04) -> np.ndarray:
    """Which estimates pass Accuracy3, or lie two octaves from the reference."""
    return within(reference, estimate, tolerance, METRICAL_RELATIVES)


def same_answer(before: ArrayLike, after: ArrayLike, tolerance: float) -> np.ndarray:
    """Which of an estimator's answers stayed. Having no estimate both times is the same answer."""
    before, after = np.asarray(before, float), np.asarray(after, float)
    return within(before, after, tolerance, [1]) | (np.isnan(before) & np.isnan(after))
