"""Section 2.3: the resonance model and the weighting of related tempi."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..parameters import between, non_negative, positive, require


@dataclass(frozen=True)
class Perception:
    """Section 2.3: the resonance model and the weighting of related tempi."""

    enabled: bool = True
    resonance_bpm: float = 138.0
    damping: float = 5.0
    multiple_weight: float = 0.3
    aliquot_weight: float = 0.6
    ratio_tolerance: float = 0.04
    weigh_by_resonance: bool = True

    def __post_init__(self) -> None:
        positive(self, "resonance_bpm", "damping")
        limit = 2 * (self.resonance_bpm / 60) ** 2
        expected = f"below {limit:.3g} at this resonance_bpm, where eq. 8 stops being positive"
        require(self, "damping", self.damping < limit, expected)
        non_negative(self, "multiple_weight", "aliquot_weight")
        between(self, "ratio_tolerance", 0, 0.25)


def resonance(bpm: np.ndarray, perception: Perception) -> np.ndarray:
    """Eq. 8. The damping constant was fitted to tempi in hertz."""
    t, t0 = bpm / 60, perception.resonance_bpm / 60
    return 1 / np.sqrt((t0**2 - t**2) ** 2 + perception.damping * t**2) - 1 / np.sqrt(t0**4 + t**4)


def with_related_tempi(tempi: np.ndarray, weights: np.ndarray, perception: Perception) -> np.ndarray:
    """Each tempo's weight plus shares of the weights of its multiples (faster) and its aliquots (slower)."""
    ratios = tempi / tempi[:, None]
    whole = np.rint(ratios)
    is_multiple = (whole >= 2) & (np.abs(ratios - whole) <= perception.ratio_tolerance * whole)
    shares = perception.multiple_weight * is_multiple + perception.aliquot_weight * is_multiple.T
    return weights + shares @ weights
