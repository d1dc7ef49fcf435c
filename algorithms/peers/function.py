"""A user's own Python function."""

from __future__ import annotations

import importlib
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..estimate import Estimate
from ..parameters import require
from ..recording import checked_samples
from .answers import of_tempi, of_two_tempi
from .dependencies import Dependent, DependsOn


@dataclass(frozen=True)
class Function(Dependent):
    """A user's `f(samples, sample_rate)`, named as `module.function`. It gets the samples as decoded.

    It returns a tempo; `(tempo1, tempo2, weight of the first)`; an Estimate; or None, NaN or 0 for none.
    `depends_on` names the files or folders that it reads, such as model weights. Its results are reused only
    once that is declared.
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
    parts = result if isinstance(result, tuple | list) else np.ravel(np.asarray(result, object))
    try:
        match [_number(part) for part in parts]:
            case [float(bpm)]:
                return of_tempi([bpm], f"{name} returned {bpm:g}")
            case [float(first), float(second), float(weight)]:
                return of_two_tempi(first, second, weight, f"{name} returned no tempo")
    except ValueError as error:
        raise ValueError(f"{name} returned {repr(result)[:60]}: {error}") from None
    raise TypeError(
        f"{name} must return a tempo, (tempo1, tempo2, weight) or an Estimate, not {repr(result)[:60]}"
    )


def _number(value: object) -> float | None:
    """NaN for None, and None for what is no number. librosa, for one, gives a tempo in an array."""
    match list(np.ravel(np.asarray(value, object))):
        case [None]:
            return math.nan
        case [numbers.Real() as number] if not isinstance(number, bool):
            return float(number)
    return None
