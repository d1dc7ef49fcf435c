"""Section 2.2: comb filters and the winning tempi."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..dsp import highest, local_maxima, refined_peaks
from ..parameters import below, between, one_of, positive
from .kernels import last_period_energies


@dataclass(frozen=True)
class Periodicity:
    """The masks that end section 2.1, and section 2.2: from peaks to winning tempi."""

    mask_seconds: float = 0.1
    min_bpm: float = 42.0
    max_bpm: float = 242.0
    step_bpm: float = 1.0
    half_energy_seconds: float = 4.0
    start_up: str = "after_one_period"
    winning_tempi: int = 5
    vote_tolerance: float = 0.04

    def __post_init__(self) -> None:
        between(self, "mask_seconds", 0, 1)
        positive(self, "min_bpm", "max_bpm", "half_energy_seconds", "winning_tempi")
        below(self, "min_bpm", "max_bpm")
        between(self, "step_bpm", 0.01, self.max_bpm - self.min_bpm)
        below(self, "step_bpm", "min_bpm")
        one_of(self, "start_up", ("after_one_period", "at_once"))
        between(self, "vote_tolerance", 0, 0.25)

    @property
    def tempi(self) -> np.ndarray:
        """The comb filters' tempi, with one more at each end so that the ends can be local maxima."""
        steps = math.floor((self.max_bpm - self.min_bpm) / self.step_bpm + 1e-9)
        return self.min_bpm + self.step_bpm * np.arange(-1.0, steps + 2)


def comb_energies(masks: np.ndarray, rate: float, periodicity: Periodicity) -> np.ndarray:
    """Eq. 4-7 at the frame's last sample, for each of `periodicity.tempi`.

    Each band drives y[n] = a y[n - delay] + (1 - a) m[n]. The energy is the mean square of y over its last
    period, summed over the bands.
    """
    delays = np.maximum(1, np.rint(60 * rate / periodicity.tempi)).astype(np.int64)
    feedbacks = 0.5 ** (delays / (periodicity.half_energy_seconds * rate))
    starts = delays if periodicity.start_up == "after_one_period" else np.zeros_like(delays)
    return last_period_energies(masks, delays, feedbacks, starts)


def winning_tempi(energies: np.ndarray, periodicity: Periodicity) -> tuple[np.ndarray, np.ndarray]:
    """T and w: the tempi and heights of the energy's highest local maxima, by falling height."""
    peaks = highest(energies, local_maxima(energies), periodicity.winning_tempi)
    return periodicity.tempi[0] + periodicity.step_bpm * refined_peaks(energies, peaks), energies[peaks]
