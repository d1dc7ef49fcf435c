"""Holding every method to one range of tempi."""

import math
from dataclasses import replace

from ...algorithms import Estimate, Estimator
from ..errors import UsageError
from ..records.run import TempoRange
from .given import Given

OVERSHOOT = 1.04  # a search interpolates between its steps, and can land just past a bound


def held_to(
    algo: Estimator | Given, wanted: tuple[float, float] | None
) -> tuple[Estimator | Given, TempoRange | None]:
    """The estimator to run, and the range in which its answers will lie."""
    if isinstance(algo, Given):
        return algo, wanted and TempoRange(*wanted, "moved")
    if wanted is None:
        return algo, (own := algo.searched_range()) and TempoRange(float(own[0]), float(own[1]), "own")
    try:
        searching = algo.with_searched_range(*wanted)
    except ValueError as error:
        raise UsageError(
            f"{type(algo).__name__} cannot search tempo_range=[{wanted[0]:g},{wanted[1]:g}]: its {error}"
        ) from error
    return searching or algo, TempoRange(*wanted, "searched" if searching else "moved")


def confined(estimate: Estimate, bounds: TempoRange | None) -> Estimate:
    """The estimate with every tempo inside the range. Its beats stay where the method put them."""
    if bounds is None or bounds.how == "own" or estimate.bpm is None:
        return estimate
    return replace(
        estimate,
        bpm=_inside(estimate.bpm, bounds),
        candidates=tuple(dict.fromkeys(_inside(bpm, bounds) for bpm in estimate.candidates)),
        windows=tuple(
            replace(w, bpm=_inside(w.bpm, bounds), local_bpm=_inside(w.local_bpm, bounds))
            for w in estimate.windows
        ),
    )


def _inside(bpm: float, bounds: TempoRange) -> float:
    """By the fewest octaves. A range under an octave may hold none: then, the bound nearest to one."""
    low, high = bounds.low, bounds.high
    if not 0 < bpm < math.inf:
        return bpm
    if not (bounds.how == "searched" and low / OVERSHOOT <= bpm <= high * OVERSHOOT):
        while bpm > high:
            bpm /= 2
        while bpm < low:
            bpm *= 2
        if bpm > high and low / (bpm / 2) < bpm / high:
            bpm /= 2
    return min(max(bpm, low), high)
