"""Beat scores as mir_eval defines them with its defaults, after dropping the first five seconds.

mir_eval's own loops cost more than a cached analysis, which would make them the price of every point of
a sweep. These are array versions, and the tests hold them equal to mir_eval's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

TRIM_SECONDS = 5.0
WINDOW_SECONDS = 0.07
CONTINUITY_TOLERANCE = 0.175


class BeatScores(NamedTuple):
    f_measure: float
    cmlt: float
    amlt: float


def beat_scores(
    reference: ArrayLike, estimate: ArrayLike, span: tuple[float, float] | None = None
) -> BeatScores | None:
    """Scores of rising beat times in seconds, or None where too few reference beats remain to judge by.

    `span` is the start and end of the annotated part. An estimated beat outside it is not counted, unless it
    is close enough to a reference beat to be its match.
    """
    reference, estimate = (np.asarray(beats, float) for beats in (reference, estimate))
    if span is not None and len(reference):
        start, end = min(span[0], reference[0] - WINDOW_SECONDS), max(span[1], reference[-1] + WINDOW_SECONDS)
        estimate = estimate[(estimate >= start) & (estimate <= end)]
    reference, estimate = reference[reference >= TRIM_SECONDS], estimate[estimate >= TRIM_SECONDS]
    if len(reference) < 2:
        return None
    f_measure = 2 * _matches(reference.tolist(), estimate.tolist()) / (len(reference) + len(estimate))
    if len(estimate) < 2:
        return BeatScores(f_measure, 0.0, 0.0)
    double = np.interp(np.arange(0, len(reference) - 0.5, 0.5), np.arange(len(reference)), reference)
    levels = (reference, double[1::2], double, reference[::2], reference[1::2])
    totals = [_continuity(level, estimate) for level in levels]
    return BeatScores(f_measure, totals[0], max(totals))


def _matches(reference: list[float], estimate: list[float]) -> int:
    """The size of the largest one-to-one matching. For points on a line, the greedy one is the largest."""
    count = i = 0
    for beat in estimate:
        while i < len(reference) and reference[i] < beat - WINDOW_SECONDS:
            i += 1
        if i < len(reference) and reference[i] <= beat + WINDOW_SECONDS:
            count += 1
            i += 1
    return count


def _continuity(reference: np.ndarray, estimate: np.ndarray) -> float:
    """The share of beats that are right in both phase and period."""
    if len(reference) < 2:
        return 0.0
    after = np.searchsorted(reference[1:-1], estimate) + 1
    nearest = after - (estimate - reference[after - 1] <= reference[after] - estimate)
    # A beat is judged by the interval before it; a first beat, by the one after it.
    index = np.arange(len(estimate))
    back = (index > 0) & (nearest > 0)
    i, j = np.minimum(nearest - back, len(reference) - 2), np.minimum(index - back, len(estimate) - 2)
    interval = reference[i + 1] - reference[i]
    phase = np.abs(estimate - reference[nearest]) / interval
    period = np.abs(1 - (estimate[j + 1] - estimate[j]) / interval)
    right = np.maximum(phase, period) < CONTINUITY_TOLERANCE
    return len(set(nearest[right].tolist())) / max(len(reference), len(estimate))
