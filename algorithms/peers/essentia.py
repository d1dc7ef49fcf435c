"""Essentia's tempo estimator."""

from __future__ import annotations

import importlib
import importlib.util
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..base import Estimator
from ..estimate import Estimate
from .music import at_rate


@dataclass(frozen=True)
class Essentia(Estimator):
    """Essentia's PercivalBpmEstimator with its defaults, which assume 44.1 kHz."""

    def __post_init__(self) -> None:
        if importlib.util.find_spec("essentia") is None:
            raise ImportError('this needs the `essentia` extra: pip install ".[essentia]" in the checkout')

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        importlib.import_module("essentia").log.infoActive = False
        percival = importlib.import_module("essentia.standard").PercivalBpmEstimator()
        music = at_rate(samples, sample_rate, 44100)
        bpm = 0 if music is None else percival(music)
        return Estimate(bpm if bpm > 0 else None)
