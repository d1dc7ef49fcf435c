"""The range of tempi, and the one rule for the tempo of beats.

A program's beats in `algorithms` and a label's beats in `datasets` must give the same tempo. Those two
packages may not import each other, so the rule is here, in the only package that both may import.
"""

import numpy as np
from numpy.typing import ArrayLike

POSSIBLE_BPM = (10.0, 1000.0)


def tempo_of_beats(times: ArrayLike) -> float:
    """The prevailing tempo of two or more rising times in seconds.

    A tracker's beats lie on a grid of 10 to 23 ms, which puts their median interval off by up to 3.5%, and
    a mean of all would blend a change of tempo in. So averages of four intervals are used, where they are
    near their median.
    """
    intervals = usual_intervals(times)
    width = min(4, len(intervals))
    bars = np.convolve(intervals, np.full(width, 1 / width), "valid")
    return 60 / float(_near_median(bars, 0.05).mean())


def usual_intervals(times: ArrayLike) -> np.ndarray:
    """The intervals between beats, without those of a missed or doubled one."""
    return _near_median(np.diff(np.asarray(times, float)), 0.3)


def _near_median(values: np.ndarray, share: float) -> np.ndarray:
    median = np.sort(values)[(len(values) - 1) // 2]
    return values[np.abs(values - median) <= share * median]
