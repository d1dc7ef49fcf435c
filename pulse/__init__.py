"""The range of tempi, and the one rule each for the tempo of beats and for their downbeats.

A program's beats in `algorithms` and a label's beats in `datasets` must be read alike. Those two
packages may not import each other, so the rules are here.
"""

import numpy as np
from numpy.typing import ArrayLike

POSSIBLE_BPM = (10.0, 1000.0)
_LONGEST_BAR = 32  # beats


def tempo_of_beats(beats: ArrayLike) -> float:
    """The prevailing tempo of two or more rising times in seconds.

    A tracker's beats lie on a grid of 10 to 23 ms, which puts their median interval off by up to 3.5%, and
    a mean of all would blend a change of tempo in. So averages of four intervals are used, where they are
    near their median.
    """
    intervals = usual_intervals(beats)
    width = min(4, len(intervals))
    bars = np.convolve(intervals, np.full(width, 1 / width), "valid")
    return 60 / float(_near_median(bars, 0.05).mean())


def usual_intervals(beats: ArrayLike) -> np.ndarray:
    """The intervals between beats, without those of a missed or doubled one."""
    return _near_median(np.diff(np.asarray(beats, float)), 0.3)


def _near_median(values: np.ndarray, share: float) -> np.ndarray:
    median = np.sort(values)[(len(values) - 1) // 2]
    return values[np.abs(values - median) <= share * median]


def first_position(column: ArrayLike) -> int | None:
    """The number that marks a bar's first beat, or None if the column does not clearly mark bars.

    Positions count from 1 or from 0, and now and then skip a beat. Flags are 1 on a downbeat and otherwise 0.
    """
    values = np.asarray(column, float)
    if not len(values) or not ((values >= 0) & (values <= _LONGEST_BAR) & (values == values.round())).all():
        return None
    if values.min() == values.max():
        return None
    if values.max() == 1:  # as many of each might also be a bar of two, counted from 0
        return 1 if np.sum(values == 0) > np.sum(values) + 1 else None
    before, after = values[:-1], values[1:]
    first = 0 if np.any((after == 0) & (before > 0)) else 1
    restarts = (after == first) & (before >= first)
    return first if restarts.any() and np.mean(restarts | (after == before + 1)) >= 0.8 else None


def downbeats_among(times: ArrayLike, beside: ArrayLike) -> tuple[float, ...] | None:
    """The beats that start a bar, if the numbers `beside` them are their positions in the bar."""
    first = first_position(beside)
    return None if first is None else tuple(np.asarray(times, float)[np.equal(beside, first)].tolist())
