"""The floor of any comparison."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..base import Estimator
from ..estimate import Estimate
from ..parameters import positive
from ..recording import checked_samples


@dataclass(frozen=True)
class Constant(Estimator):
    """The same answer for every track."""

    bpm: float = 120.0

    def __post_init__(self) -> None:
        positive(self, "bpm")

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        checked_samples(samples, sample_rate)
        return Estimate(self.bpm)
