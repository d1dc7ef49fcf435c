"""Dixon 1999, section 5: the two methods of phase calculation, and beats from them."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..estimate import WindowTempo
from ..parameters import between, non_negative, one_of
from .induction import onsets_between


@dataclass(frozen=True)
class Phase:
    """Where the beat lies. Phases and `tolerance` are fractions of a beat."""

    method: str = "histogram"
    units: int = 24
    neighbour_weight: float = 0.5
    tolerance: float = 0.08
    half_beat_reward: float = 0.5
    fraction_reward: float = 0.25
    penalty: float = 0.25

    def __post_init__(self) -> None:
        one_of(self, "method", ("histogram", "goodness"))
        between(self, "units", 3, 1000)
        between(self, "tolerance", 0.001, 0.25)
        for name in ("neighbour_weight", "half_beat_reward", "fraction_reward"):
            between(self, name, 0, 1)
        non_negative(self, "penalty")


def locate_beats(onsets: np.ndarray, windows: list[WindowTempo], phase: Phase) -> list[float]:
    """Beat times in seconds. A window places those near its middle, where a tempo error costs least."""
    method = histogram_phase if phase.method == "histogram" else goodness_phase
    handovers = [(earlier.end + later.start) / 2 for earlier, later in itertools.pairwise(windows)]
    beats: list[float] = []
    for window, stop in zip(windows, [*handovers, math.inf], strict=True):
        period = 60 / window.bpm
        events = onsets_between(onsets, window.start, window.end)
        origin = window.start + period * method((events - window.start) / period % 1, phase)
        # Half a beat's margin: neither a beat twice at a handover, nor beats on into silence.
        first = max(events[0] - period / 2, beats[-1] + period / 2 if beats else 0)
        last = min(events[-1] + period / 2, window.end, stop)
        counts = range(math.ceil((first - origin) / period), math.ceil((last - origin) / period))
        beats.extend(origin + count * period for count in counts)
    return beats


def histogram_phase(positions: np.ndarray, phase: Phase) -> float:
    """The first method: the middle of the unit with most onsets in or near it. Positions are 0 to 1."""
    within = np.bincount((positions * phase.units).astype(int) % phase.units, minlength=phase.units)
    units = np.arange(phase.units)
    near = within[units - 1] + within[(units + 1) % phase.units]
    return (int(np.argmax(within + phase.neighbour_weight * near)) + 0.5) / phase.units


def goodness_phase(positions: np.ndarray, phase: Phase) -> float:
    """The second method: the position of the event that, taken as a beat, best explains the others."""
    fractions = np.array([0, 1, 1 / 2, 1 / 4, 3 / 4, 1 / 3, 2 / 3])
    rewards = np.array([1.0, 1.0, phase.half_beat_reward, *[phase.fraction_reward] * 4])
    goodness, badness = goodness_and_badness(positions, fractions, rewards, phase.tolerance)
    return float(positions[np.argmax(goodness - phase.penalty * badness)])


def goodness_and_badness(
    positions: np.ndarray, fractions: np.ndarray, rewards: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """With each event as the beat: the others' rewards, and how many lie at none of the fractions.

    A reward falls from its full value at the fraction to nothing at `tolerance` from it.
    """
    offsets = (positions - positions[:, None]) % 1  # of each other event (column) from each beat (row)
    closeness = 1 - np.abs(offsets - fractions[:, None, None]) / tolerance
    others = ~np.eye(len(positions), dtype=bool)
    goodness = (rewards[:, None, None] * closeness).max(axis=0, initial=0).sum(axis=1, where=others)
    return goodness, (closeness <= 0).all(axis=0).sum(axis=1, where=others)
