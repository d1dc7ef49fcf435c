"""The two steps of every algorithm: audio to features, which is costly, and features to tempo."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from pathlib import Path
from typing import ClassVar, Generic, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .estimate import Estimate, Stage
from .recording import Recording, sounding_part
from .study import OpenValue, Switch

F = TypeVar("F")


class Estimator(ABC):
    """Anything that turns mono samples into an Estimate, deterministically."""

    SWITCHES: ClassVar[Sequence[Switch]] = ()  # for the ablation experiment
    OPEN_VALUES: ClassVar[Sequence[OpenValue]] = ()  # for the sensitivity experiment

    @abstractmethod
    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        """The tempo of `samples`, of shape (n,), at `sample_rate` hertz."""

    def stages(self, samples: ArrayLike, sample_rate: float) -> list[Stage]:
        """The intermediate signals that led to the estimate, for plotting."""
        return []

    def searched_range(self) -> tuple[float, float] | None:
        """The lowest and highest tempo that it can answer, in BPM, or None if it has no such bounds."""
        return None

    def with_searched_range(self, low: float, high: float) -> Estimator | None:
        """The same method, searching these tempi. If None, its answers are moved there by octaves."""
        return None

    def files_read(self) -> Sequence[Path]:
        """The files or folders, other than modules, whose content decides its answers, such as weights.

        Overriding this, even to return nothing, lets the cache reuse the results of your class.
        """
        return ()

    def warm_up(self) -> None:
        """Load a model here. Its time is charged to no track.

        A run calls this once in each worker, before the first track that is not in the cache, and never in
        the main process. By default it analyses some noise, which pays for imports and compilation.
        """
        sample_rate = 44100
        phase = np.arange(12 * sample_rate) % (sample_rate // 2)
        noise = np.random.default_rng(0).standard_normal(len(phase))
        self.estimate(noise * np.exp(-phase / 1000), sample_rate)


@dataclass(frozen=True)
class Features(Generic[F]):
    """The result of the first step, for music that begins `start_seconds` into the input."""

    values: F
    start_seconds: float


class _OutOfReach:
    """Stands for a second-step parameter during `extract`, whose cached result must not depend on it."""

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("extract may read only the parameters in `onset`: move this one there")

    __getattr__ = __bool__ = __eq__ = __float__ = __index__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse


class Algorithm(Estimator, Generic[F]):
    """A two-step method. Subclass it as a frozen dataclass whose fields are its parameters.

    `extract` may read only the field named `onset`: the harness caches its result under those parameters
    while a sweep varies the others. In all three hooks, time counts from the start of the recording.
    """

    def __post_init__(self) -> None:
        """A group of parameters may be given as a mapping, as `hydra.utils.instantiate` gives it."""
        for name, value in list(vars(self).items()):
            default = getattr(type(self), name, None)
            if isinstance(value, Mapping) and is_dataclass(default) and not isinstance(default, type):
                object.__setattr__(self, name, replace(default, **value))

    @abstractmethod
    def extract(self, recording: Recording) -> F:
        """Audio to features: arrays and numbers, or a dataclass of them."""

    @abstractmethod
    def induce(self, features: F) -> Estimate:
        """Features to tempo."""

    def explain(self, recording: Recording) -> list[Stage]:
        """The method's intermediate signals, in the paper's order."""
        return []

    @property
    def feature_parameters(self) -> object:
        """What the first step depends on: the `onset` group, or every parameter if there is none."""
        return getattr(self, "onset", self)

    def features(self, samples: ArrayLike, sample_rate: float) -> Features[F] | None:
        """The first step. None means that the audio cannot hold a tempo."""
        recording = sounding_part(samples, sample_rate)
        return None if recording is None else self.features_of(recording)

    def features_of(self, recording: Recording) -> Features[F]:
        """The first step, for audio that is conditioned already."""
        first_step = copy.copy(self)
        if self.feature_parameters is not self:
            for name in vars(self).keys() - {"onset"}:
                object.__setattr__(first_step, name, _OutOfReach())
        return Features(first_step.extract(recording), recording.start_seconds)

    def tempo(self, features: Features[F] | None) -> Estimate:
        """The second step."""
        if features is None:
            return Estimate()
        return self.induce(features.values).delayed(features.start_seconds)

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        return self.tempo(self.features(samples, sample_rate))

    def stages(self, samples: ArrayLike, sample_rate: float) -> list[Stage]:
        recording = sounding_part(samples, sample_rate)
        if recording is None:
            return []
        return [stage.delayed(recording.start_seconds) for stage in self.explain(recording)]
