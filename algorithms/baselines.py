"""Estimators from outside the five papers, to measure them against."""

from __future__ import annotations

import importlib
import importlib.util
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import soxr
from numpy.typing import ArrayLike

from .base import Estimator
from .estimate import Estimate
from .parameters import positive, require
from .recording import checked_samples, sounding_part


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
class Librosa(Estimator):
    """`librosa.feature.tempo` with its defaults, on what `librosa.load` would give it.

    librosa has a tempo even for silence, so audio that cannot hold one is not passed on.
    """

    sample_rate: int = 22050

    def __post_init__(self) -> None:
        positive(self, "sample_rate")

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        import librosa

        music = _at_rate(samples, sample_rate, self.sample_rate)
        return Estimate(None if music is None else librosa.feature.tempo(y=music, sr=self.sample_rate)[0])


@dataclass(frozen=True)
class Essentia(Estimator):
    """Essentia's PercivalBpmEstimator with its defaults, which assume 44.1 kHz."""

    def __post_init__(self) -> None:
        if importlib.util.find_spec("essentia") is None:
            raise ImportError('this needs the `essentia` extra: pip install ".[essentia]" in the checkout')

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        importlib.import_module("essentia").log.infoActive = False
        percival = importlib.import_module("essentia.standard").PercivalBpmEstimator()
        music = _at_rate(samples, sample_rate, 44100)
        bpm = 0 if music is None else percival(music)
        return Estimate(bpm if bpm > 0 else None)


def _at_rate(samples: ArrayLike, sample_rate: float, wanted: int) -> np.ndarray | None:
    """The samples at another rate and otherwise untouched, or None if they cannot hold a tempo."""
    if sounding_part(samples, sample_rate) is None:
        return None
    vector = np.ascontiguousarray(samples, np.float32)
    return vector if sample_rate == wanted else soxr.resample(vector, sample_rate, wanted)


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
