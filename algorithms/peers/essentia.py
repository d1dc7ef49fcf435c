"""Two of Essentia's tempo estimators."""

from __future__ import annotations

import importlib
import math
from dataclasses import dataclass
from types import ModuleType

from numpy.typing import ArrayLike

from ..base import Estimator
from ..estimate import Estimate
from ..parameters import between, require
from .extras import require_extra
from .music import at_rate

SAMPLE_RATE = 44100  # the defaults of both assume it


@dataclass(frozen=True)
class Essentia(Estimator):
    """Essentia's PercivalBpmEstimator with its defaults.

    Its range bounds only the candidates, which a last stage may double or halve, so it is given no other.
    """

    def __post_init__(self) -> None:
        require_extra("essentia")

    def searched_range(self) -> tuple[float, float]:
        return 50.0, 210.0

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        music = at_rate(samples, sample_rate, SAMPLE_RATE)
        bpm = 0 if music is None else _standard().PercivalBpmEstimator()(music)
        return Estimate(bpm if bpm > 0 else None)


@dataclass(frozen=True)
class EssentiaDegara(Estimator):
    """Essentia's RhythmExtractor2013 with `method="degara"`, and otherwise its defaults."""

    min_bpm: int = 40
    max_bpm: int = 208

    def __post_init__(self) -> None:
        between(self, "min_bpm", 40, 180)
        between(self, "max_bpm", 60, 250)
        require(self, "max_bpm", self.max_bpm >= self.min_bpm + 20, "at least 20 above min_bpm")
        require_extra("essentia")

    def searched_range(self) -> tuple[float, float]:
        return self.min_bpm, self.max_bpm

    def with_searched_range(self, low: float, high: float) -> EssentiaDegara | None:
        try:
            return EssentiaDegara(math.ceil(low), math.floor(high))
        except ValueError:
            return None

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        music = at_rate(samples, sample_rate, SAMPLE_RATE)
        if music is None:
            return Estimate()
        rhythm = _standard().RhythmExtractor2013(
            method="degara", minTempo=self.min_bpm, maxTempo=self.max_bpm
        )
        bpm, beats, *_ = rhythm(music)
        return Estimate(bpm if bpm > 0 else None, beats=beats)


def _standard() -> ModuleType:
    importlib.import_module("essentia").log.infoActive = False
    return importlib.import_module("essentia.standard")
