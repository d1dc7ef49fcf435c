"""Analysing one track with many methods, inside a worker, with as much as possible taken from the cache."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...algorithms import Algorithm, Command, Estimate, Estimator, Features, Function
from ...algorithms.recording import NO_TEMPO_FOUND
from ...datasets import AudioError, Excerpt
from ..cache.files import digest
from ..cache.loaded import Watcher
from ..cache.method import Method
from ..cache.results import Results
from ..cache.shipping import is_ours
from ..planning.damage import Damage
from ..records.prediction import Outcome
from .sound import Sound, Source, timed

Pause = Callable[[], AbstractContextManager[None]]


@dataclass(frozen=True)
class Step:
    """One job's need of a track. `method` indexes the batch's methods, and `slot` its results."""

    method: int
    damage: Damage | None
    timeout: float
    slot: int


@dataclass(frozen=True)
class Task:
    """One track. It holds no label and no genre, and an estimator is given the samples alone.

    Steps that hear the same audio stand together, and among them those that share features.
    A task without `audio` only checks that its methods can be imported.
    """

    audio: Path | None
    excerpt: Excerpt | None
    steps: Sequence[Step]


@dataclass(frozen=True)
class _FirstStep:
    features: Features[Any] | None
    seconds: float
    note: str
    obstacle: str
    audio_seconds: float


class Analyst:
    """A worker's side of one group of methods. `pause` stops a step's clock, and then starts it anew.

    `warm` holds those of our classes that this process has warmed up. A user's methods need a `watcher`.
    """

    def __init__(
        self,
        methods: Mapping[int, Method] | Sequence[Method],
        pause: Pause,
        warm: set[object],
        watcher: Watcher | None = None,
    ) -> None:
        self.methods = methods if isinstance(methods, Mapping) else dict(enumerate(methods))
        self.pause, self.warm, self.watcher = pause, warm, watcher
        self._estimators: dict[int, Estimator | BaseException] = {}
        self._results: dict[int, Results] = {}
        self._warm_up_faults: dict[int, str] = {}
        self._features: tuple[str, _FirstStep, str] | None = None
        self._import_methods()

    def _import_methods(self) -> None:
        """A method that cannot be imported fails each of its tracks, with the same reason."""
        for index, method in self.methods.items():
            try:
                with self._watching(method):
                    estimator = self._estimators[index] = pickle.loads(method.payload)
                    if isinstance(estimator, Function):
                        estimator.function()
            except (Exception, SystemExit) as error:
                self._estimators[index] = error

    def outcomes(self, task: Task) -> Iterator[Outcome]:
        """One for each step. Failures are returned, and never cached."""
        source = task.audio and Source(task.audio, task.excerpt, self._restart_clock)
        heard = source and Sound(source, None)
        for step in task.steps:
            if isinstance(estimator := self._estimators[step.method], BaseException):
                yield Outcome(error=reason(estimator))
                continue
            if heard is None:
                yield Outcome()
                continue
            if (step.damage and step.damage.key) != (heard.damage and heard.damage.key):
                heard = Sound(heard.source, step.damage)
            try:
                yield self._outcome(step.method, estimator, heard, step is task.steps[-1])
            except (Exception, SystemExit) as error:
                yield Outcome(error=reason(error))
        self._features = None

    def _restart_clock(self) -> None:
        with self.pause():  # or the method that comes first would have less time than the others
            pass

    def _watching(self, method: Method) -> AbstractContextManager[None]:
        return self.watcher.noting_files() if self.watcher and not method.declared else nullcontext()

    def _outcome(self, index: int, estimator: Estimator, heard: Sound, last: bool) -> Outcome:
        method, results = self.methods[index], self._results_of(index, heard)
        key = digest("estimate", heard.digest, method.parameters)
        if results and (outcome := results.get(key)):
            return replace(outcome, reused="estimate")
        if fault := self._warm_up(index, estimator):
            return Outcome(error=fault)
        if isinstance(estimator, Algorithm) and method.feature_parameters:
            first, reused = self._first_step(estimator, method, heard, results)
            # The next step may need these features, and only our methods are known to leave them alone.
            features = copy.deepcopy(first.features) if method.own else first.features
            with self._watching(method):
                estimate, seconds = timed(estimator.tempo, features)
        else:
            audio, reused = heard.audio, ""
            samples = audio.samples if last else audio.samples.copy()
            with self._watching(method):
                estimate, seconds = timed(estimator.estimate, samples, audio.sample_rate)
            unanswered = isinstance(estimate, Estimate) and estimate.bpm is None
            first = _FirstStep(None, 0.0, audio.note, heard.obstacle if unanswered else "", heard.seconds)
        if not isinstance(estimate, Estimate):
            name = type(estimator).__name__
            raise TypeError(f"{name} must return an Estimate, not {type(estimate).__name__}")
        why = "" if estimate.bpm else estimate.reason or first.obstacle or NO_TEMPO_FOUND
        note = "; ".join(filter(None, [why, first.note]))
        outcome = Outcome(
            estimate, "", first.seconds + seconds, note, heard.digest, reused, first.audio_seconds
        )
        if results and heard.source.unchanged():
            results.put(key, outcome)
        return outcome

    def _first_step(
        self, algorithm: Algorithm[Any], method: Method, heard: Sound, results: Results | None
    ) -> tuple[_FirstStep, str]:
        """The features, and "features" if they came from the cache."""
        key = digest("features", heard.digest, method.feature_parameters)
        if self._features is None or self._features[0] != key:
            self._features = None
            if results and (first := results.get(key)):
                self._features = key, first, "features"
            else:
                audio = heard.audio
                if method.own:
                    with self._watching(method):
                        features, seconds = timed(algorithm.features, audio.samples.copy(), audio.sample_rate)
                else:
                    features, seconds = heard.through(algorithm.features_of)
                first = _FirstStep(
                    features, seconds, audio.note, "" if features else heard.obstacle, heard.seconds
                )
                if results and heard.source.unchanged():
                    results.put(key, first)
                self._features = key, first, ""
        return self._features[1:]

    def _results_of(self, index: int, heard: Sound) -> Results | None:
        """None where nothing may be reused: a user's degradation cannot declare what it depends on."""
        method = self.methods[index]
        if not method.cache or (heard.damage and not is_ours(heard.damage.degradation)):
            return None
        if index not in self._results:
            with self.pause():
                self._results[index] = Results(method, method.cache, self.watcher, self.pause)
        return self._results[index]

    def _warm_up(self, index: int, estimator: Estimator) -> str:
        """Once for each of our classes, and for each of a user's objects. Returns a fault that matters."""
        method = self.methods[index]
        if index not in self._warm_up_faults and (method.own or type(estimator) not in self.warm):
            self.warm.add(type(estimator))
            self._warm_up_faults[index] = ""
            if self.watcher:
                self.watcher.presume_read(method.presumed)
            try:
                with self.pause(), self._watching(method):
                    estimator.warm_up()
            except (Exception, SystemExit) as error:
                # Ours only analyse noise. A user's may have left a network without its weights.
                if not type(estimator).warm_up.__module__.startswith("bpmbench."):
                    self._warm_up_faults[index] = f"warm_up failed: {reason(error)}"
        elif isinstance(estimator, Command) and not estimator.ready:  # its program failed on the last track
            with self.pause(), suppress(Exception):
                estimator.warm_up()
        return self._warm_up_faults.get(index, "")


def reason(error: BaseException) -> str:
    """Why a track failed, on one line."""
    if isinstance(error, MemoryError):
        return "out of memory: lower `jobs`, or split the file"
    text = str(error) if isinstance(error, AudioError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())[:500]
