"""Rules that call an estimate right or wrong.

Throughout `metrics`, the reference comes before the estimate, tempi are in BPM, and NaN is a missing
estimate, which is always wrong. Tolerances are fractions: 0.04 is 4%.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

FACTORS_1 = (1.0,)
FACTORS_2 = (1.0, 2.0, 1 / 2, 3.0, 1 / 3)
FACTORS_3 = (*FACTORS_2, 3 / 2, 2 / 3)
OCTAVES = (1.0, 2.0, 1 / 2)
WEI_FACTORS_3 = (*OCTAVES, 3 / 2, 2 / 3)
WEI_TOLERANCE_BPM = 15.0
# A value on a boundary is judged as exact arithmetic would judge it, whichever way it was rounded.
ROUNDING = 1e-9


def targets(tempo: ArrayLike, factors: Sequence[float]) -> np.ndarray:
    """Each tempo times each factor, along a new last axis."""
    return np.asarray(tempo, float)[..., None] * np.asarray(factors)


def _for_any_factor(hits: np.ndarray) -> np.ndarray:
    return np.asarray(hits.any(axis=-1))


def within(
    reference: ArrayLike, estimate: ArrayLike, tolerance: float, factors: Sequence[float]
) -> np.ndarray:
    """abs(E - fR) <= t fR for some factor f."""
    target = targets(reference, factors)
    return _for_any_factor(np.abs(targets(estimate, [1]) - target) <= tolerance * target + ROUNDING)


def accuracy1(reference: ArrayLike, estimate: ArrayLike, tolerance: float = 0.04) -> np.ndarray:
    """Which estimates are the reference tempo."""
    return within(reference, estimate, tolerance, FACTORS_1)


def accuracy2(reference: ArrayLike, estimate: ArrayLike, tolerance: float = 0.04) -> np.ndarray:
    """Which are 1, 2, 3, 1/2 or 1/3 times the reference, as in the ISMIR 2004 contest."""
    return within(reference, estimate, tolerance, FACTORS_2)


def accuracy3(reference: ArrayLike, estimate: ArrayLike, tolerance: float = 0.04) -> np.ndarray:
    """Accuracy2 with 3/2 and 2/3 added."""
    return within(reference, estimate, tolerance, FACTORS_3)


def alonso_recognition(reference: ArrayLike, estimate: ArrayLike) -> np.ndarray:
    """0.95 aE < R < 1.05 aE for some a in 1/2, 1, 2: strict, and relative to the estimate."""
    target = targets(estimate, OCTAVES)
    return _for_any_factor(np.abs(targets(reference, [1]) - target) < 0.05 * target - ROUNDING)


def wei_accuracy(reference: ArrayLike, estimate: ArrayLike, factors: Sequence[float]) -> np.ndarray:
    """abs(E - fR) < 15 BPM for some factor f."""
    distance = np.abs(targets(estimate, [1]) - targets(reference, factors))
    return _for_any_factor(distance < WEI_TOLERANCE_BPM - ROUNDING)


@dataclass(frozen=True)
class Protocol:
    """A rule at one tolerance, under the names that `scores.csv` uses."""

    metric: str
    tolerance: str
    hits: Callable[[ArrayLike, ArrayLike], np.ndarray]

    @property
    def title(self) -> str:
        return f"{self.metric.replace('accuracy', 'Acc')} {self.tolerance}"


HEADLINE = tuple(
    Protocol(rule.__name__, f"{percent}%", partial(rule, tolerance=percent / 100))
    for percent in (4, 5)
    for rule in (accuracy1, accuracy2, accuracy3)
)
ACCURACY1, ACCURACY2, ACCURACY3 = HEADLINE[:3]
ALONSO = Protocol("alonso_recognition", "5%", alonso_recognition)
WEI = tuple(
    Protocol(f"wei_accuracy{level}", "15bpm", partial(wei_accuracy, factors=factors))
    for level, factors in enumerate((FACTORS_1, OCTAVES, WEI_FACTORS_3), 1)
)
PROTOCOLS = (*HEADLINE, ALONSO, *WEI)


def hits_by_rank(
    reference: ArrayLike, candidates: Sequence[Sequence[float]], ranks: int = 5, tolerance: float = 0.04
) -> np.ndarray:
    """Tryfou's Table 1, of shape (tracks, ranks): True at each track's first candidate to pass Accuracy1."""
    table = np.full((len(candidates), ranks), np.nan)
    for row, tempi in zip(table, candidates, strict=True):
        row[: min(len(tempi), ranks)] = tempi[:ranks]
    hits = accuracy1(np.asarray(reference, float)[:, None], table, tolerance)
    return hits & (hits.cumsum(axis=1) == 1)


def best_constant(reference: ArrayLike, tolerance: float = 0.04) -> float:
    """The one tempo with the highest Accuracy1 on these references: the floor for any estimator."""
    ordered = np.sort(np.asarray(reference, float))
    ends = np.searchsorted(ordered * (1 - tolerance), ordered * (1 + tolerance) + ROUNDING, "right")
    first = int(np.argmax(ends - np.arange(len(ordered))))
    low, high = ordered[ends[first] - 1] * (1 - tolerance), ordered[first] * (1 + tolerance)
    middle = float(low + high) / 2
    return next((tempo for digits in range(4) if low <= (tempo := round(middle, digits)) <= high), middle)


def p_score(reference: Sequence[float], weight: float, candidates: Sequence[float]) -> float:
    """MIREX's P-score at 8%, from two reference tempi, the first's weight, and the two best candidates."""
    import mir_eval.tempo

    estimated = np.array([*candidates, 0.0, 0.0][:2])
    return float(mir_eval.tempo.detection(np.array(reference), weight, estimated)[0])
