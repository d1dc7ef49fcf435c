"""The numbers that a user's function or program answers with, as an Estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...pulse import downbeats_among, tempo_of_beats
from ..estimate import Estimate

NO_TEMPO = "the program found no tempo"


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
    if len(times) < 2 or not (np.isfinite(times).all() and (np.diff(times) > 0).all()):
        return Estimate(beats=tuple(times), reason="the program gave no two beats that rise")
    return Estimate(tempo_of_beats(times), beats=tuple(times), downbeats=downbeats_among(times, beside))
