"""Estimators from outside the five papers, to measure them against."""

from __future__ import annotations

import importlib
import importlib.util
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import Algorithm, Estimator
from .estimate import Estimate
from .parameters import positive, require
from .recording import Recording, checked_samples


@dataclass(frozen=True)
class Constant(Estimator):
    """The same answer for every track."""

    bpm: float = 120.0

    def __post_init__(self) -> None:
        positive(self, "bpm")

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        checked_samples(samples, sample_rate)
        return Estimate(self.bpm)


@dataclass(frozen=True)
class Librosa(Algorithm[float]):
    """`librosa.feature.tempo` with its defaults, at librosa's usual rate."""

    sample_rate: int = 22050

    def __post_init__(self) -> None:
        positive(self, "sample_rate")

    def extract(self, recording: Recording) -> float:
        import librosa

        return float(librosa.feature.tempo(y=recording.samples(self.sample_rate), sr=self.sample_rate)[0])

    def induce(self, features: float) -> Estimate:
        return Estimate(features)


@dataclass(frozen=True)
class Essentia(Algorithm[float]):
    """Essentia's PercivalBpmEstimator with its defaults, which assume 44.1 kHz."""

    def __post_init__(self) -> None:
        if importlib.util.find_spec("essentia") is None:
            raise ImportError('this needs the `essentia` extra: pip install ".[essentia]" in the checkout')

    def extract(self, recording: Recording) -> float:
        importlib.import_module("essentia").log.infoActive = False
        standard = importlib.import_module("essentia.standard")
        return float(standard.PercivalBpmEstimator()(recording.samples(44100)))

    def induce(self, features: float) -> Estimate:
        return Estimate(features if features > 0 else None)


@dataclass(frozen=True)
class Function(Estimator):
    """A user's `f(samples, sample_rate)`, named as `module.function`. It gets the samples as decoded.

    It returns a tempo; None, NaN or 0 for no estimate; or an Estimate. `depends_on` names a file or folder
    that it reads, such as model weights, so that a change there is not answered from the cache.
    """

    callable: str
    depends_on: str | None = None

    def __post_init__(self) -> None:
        words = self.callable.replace(":", ".").split(".")
        require(
            self, "callable", len(words) > 1 and all(map(str.isidentifier, words)), "like module.function"
        )

    @property
    def module(self) -> str:
        return self.callable.replace(":", ".").rpartition(".")[0]

    def function(self) -> Callable[[np.ndarray, float], Any]:
        name = self.callable.replace(":", ".").rpartition(".")[2]
        function = getattr(importlib.import_module(self.module), name)
        if not callable(function):
            raise TypeError(f"{self.callable} is not a function")
        return function

    def warm_up(self) -> None:
        self.function()

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        result = self.function()(checked_samples(samples, sample_rate).copy(), sample_rate)
        if isinstance(result, Estimate):
            return result
        if result is None:
            return Estimate()
        values = np.ravel(np.asarray(result, object))  # librosa, for one, returns an array of one tempo
        if len(values) != 1 or isinstance(values[0], bool) or not isinstance(values[0], numbers.Real):
            raise TypeError(f"{self.callable} must return one tempo in BPM, not {repr(result)[:60]}")
        bpm = float(values[0])
        return Estimate(None if bpm == 0 or np.isnan(bpm) else bpm)
