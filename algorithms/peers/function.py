"""A user's own Python function."""

from __future__ import annotations

import importlib
import importlib.util
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..estimate import Estimate
from ..parameters import require
from ..recording import checked_samples
from .dependencies import Dependent, DependsOn


@dataclass(frozen=True)
class Function(Dependent):
    """A user's `f(samples, sample_rate)`, named as `module.function`. It gets the samples as decoded.

    It returns a tempo; None, NaN or 0 for no estimate; or an Estimate. `depends_on` names the files or
    folders that it reads, such as model weights. Its results are reused only once that is declared.
    """

    callable: str
    depends_on: DependsOn = None

    def __post_init__(self) -> None:
        super().__post_init__()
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
        return _answer(self.function(), self.callable, samples, sample_rate)


@dataclass(frozen=True)
class PythonFunction(Dependent):
    """The same for a function that is given as an object: a lambda, or one of a notebook."""

    function: Callable[[np.ndarray, float], Any]
    depends_on: DependsOn = None

    @property
    def name(self) -> str:
        named = getattr(self.function, "func", self.function)  # a partial's
        return getattr(named, "__name__", type(named).__name__).strip("<>")

    def warm_up(self) -> None:
        pass

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        return _answer(self.function, self.name, samples, sample_rate)


def _answer(function: Callable[..., Any], name: str, samples: ArrayLike, sample_rate: float) -> Estimate:
    result = function(checked_samples(samples, sample_rate).copy(), sample_rate)
    if isinstance(result, Estimate):
        return result
    if result is None:
        return Estimate(reason=f"{name} returned None")
    values = np.ravel(np.asarray(result, object))  # librosa, for one, returns an array of one tempo
    if len(values) != 1 or isinstance(values[0], bool) or not isinstance(values[0], numbers.Real):
        raise TypeError(f"{name} must return one tempo in BPM, not {repr(result)[:60]}")
    bpm = float(values[0])
    return Estimate(reason=f"{name} returned {bpm:g}") if bpm == 0 or np.isnan(bpm) else Estimate(bpm)
