"""The numbers that a user's function or program answers with, as an Estimate."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...compat.pulse import tempo_of_beats
from ..estimate import Estimate

NO_TEMPO = "the program found no tempo"
_LONGEST_BAR = 32  # beats


def is_none(bpm: float) -> bool:
    return bpm == 0 or math.isnan(bpm)


def of_tempi(tempi: Sequence[float], reason: str = NO_TEMPO) -> Estimate:
    """Tempi, best first. 0 and NaN stand for none, and `reason` is given if no other is left."""
    found = tuple(dict.fromkeys(bpm for bpm in tempi if not is_none(bpm)))
    for bpm in found:
        if not 0 < bpm < math.inf:
            raise ValueError(f"{bpm:g} is no tempo: give 0 or nan where there is none")
    return Estimate(found[0], found) if found else Estimate(reason=reason)


def of_two_tempi(first: float, second: float, weight: float, reason: str = NO_TEMPO) -> Estimate:
    """MIREX's two tempi and the weight of the first. The stronger counts, and the first on a tie."""
    if not (0 <= weight <= 1 or (math.isnan(weight) and (is_none(first) or is_none(second)))):
        raise ValueError(f"the weight of the first tempo must be from 0 to 1, not {weight:g}")
    estimate = of_tempi((second, first) if weight < 0.5 else (first, second), reason)
    return replace(estimate, weight=max(weight, 1 - weight)) if len(estimate.candidates) == 2 else estimate


def of_beats(times: Sequence[float], beside: Sequence[float] = ()) -> Estimate:
    """Beats, with downbeats if the numbers `beside` them are their positions in the bar."""
    first = first_position(beside)
    downbeats = None if first is None else tuple(itertools.compress(times, np.equal(beside, first)))
    if len(times) < 2 or not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        return Estimate(beats=tuple(times), reason="the program gave no two beats that rise")
    return Estimate(tempo_of_beats(times), beats=tuple(times), downbeats=downbeats)


def first_position(column: Sequence[float]) -> int | None:
    """The number that marks a bar's first beat, or None if the column does not clearly mark bars.

    Positions count from 1 or from 0, and now and then skip a beat. Flags are 1 on a downbeat and otherwise 0.
    """
    values = np.array(column)
    if not np.isin(values, range(_LONGEST_BAR + 1)).all() or len(np.unique(values)) < 2:
        return None
    if values.max() == 1:  # as many of each might also be a bar of two, counted from 0
        return 1 if np.sum(values == 0) > np.sum(values) + 1 else None
    before, after = values[:-1], values[1:]
    first = 0 if np.any((after == 0) & (before > 0)) else 1
    restarts = (after == first) & (before >= first)
    return first if restarts.any() and np.mean(restarts | (after == before + 1)) >= 0.8 else None
