"""Analysing one track with many methods, inside a worker, with as much as possible taken from the cache."""

from __future__ import annotations

import copy
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...algorithms import Algorithm, Estimate, Estimator, Features, Function
from ...algorithms.recording import NO_TEMPO_FOUND
from ...datasets import AudioError, Excerpt, read_audio
from ..cache.code_version import code_version
from ..cache.method import Method
from ..cache.shipping import digest
from ..planning.damage import Damage
from ..records import prediction
from ..records.prediction import Outcome
from . import sound
from .sound import Sound, Source, file_digest, timed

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
    """

    audio: Path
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
    """A worker's side of a batch. `pause` stops a step's clock during set-up, and then starts it anew."""

    def __init__(self, methods: Sequence[Method], pause: Pause, warm: set[object]) -> None:
        self.methods, self.pause, self.warm = methods, pause, warm
        self._loaded: dict[int, tuple[Estimator, str]] = {}
        self._features: tuple[str, _FirstStep, str] | None = None

    def outcomes(self, task: Task) -> Iterator[Outcome]:
        """One for each step. Failures are returned, and never cached."""
        source = Source(task.audio, task.excerpt, self._restart_clock)
        heard = Sound(source, None)
        for step in task.steps:
            if (step.damage and step.damage.key) != (heard.damage and heard.damage.key):
                heard = Sound(source, step.damage)
            try:
                yield self._outcome(step.method, heard, step is task.steps[-1])
            except (Exception, SystemExit) as error:
                yield Outcome(error=reason(error))
        self._features = None

    def _restart_clock(self) -> None:
        with self.pause():  # or the method that comes first would have less time than the others
            pass

    def _outcome(self, index: int, heard: Sound, last: bool) -> Outcome:
        method, (estimator, version) = self.methods[index], self._load(index)
        if method.cache and heard.damage:
            version = digest(version, [code_version(module) for module in heard.damage.modules])
        key = digest("estimate", heard.digest, version, method.parameters)
        if method.cache and (outcome := method.cache.get(key)):
            return replace(outcome, reused="estimate")
        self._warm_up(estimator, method)
        if isinstance(estimator, Algorithm) and method.feature_parameters:
            first, reused = self._first_step(estimator, method, heard, version)
            # The next step may need these features, and only our methods are known to leave them alone.
            features = copy.deepcopy(first.features) if method.own else first.features
            estimate, seconds = timed(estimator.tempo, features)
        else:
            audio, reused = heard.audio, ""
            samples = audio.samples if last else audio.samples.copy()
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
        if method.cache and heard.source.unchanged():
            method.cache.put(key, outcome)
        return outcome

    def _first_step(
        self, algorithm: Algorithm[Any], method: Method, heard: Sound, version: str
    ) -> tuple[_FirstStep, str]:
        """The features, and "features" if they came from the cache."""
        key = digest("features", heard.digest, version, method.feature_parameters)
        if self._features is None or self._features[0] != key:
            self._features = None
            if method.cache and (first := method.cache.get(key)):
                self._features = key, first, "features"
            else:
                audio = heard.audio
                if method.own:
                    features, seconds = timed(algorithm.features, audio.samples.copy(), audio.sample_rate)
                else:
                    features, seconds = heard.through(algorithm.features_of)
                first = _FirstStep(
                    features, seconds, audio.note, "" if features else heard.obstacle, heard.seconds
                )
                if method.cache and heard.source.unchanged():
                    method.cache.put(key, first)
                self._features = key, first, ""
        return self._features[1:]

    def _load(self, index: int) -> tuple[Estimator, str]:
        """The estimator, and the version of its code, the decoder's, and the files that it reads."""
        if index not in self._loaded:
            method = self.methods[index]
            with self.pause():
                estimator = pickle.loads(method.payload)
                if isinstance(estimator, Function):
                    estimator.function()  # importing it may extend sys.path
                self._loaded[index] = estimator, _version(method) if method.cache else ""
        return self._loaded[index]

    def _warm_up(self, estimator: Estimator, method: Method) -> None:
        if (identity := (type(estimator), method.modules)) not in self.warm:
            self.warm.add(identity)
            with self.pause(), suppress(Exception):  # a real fault shows again on the track
                estimator.warm_up()


def _version(method: Method) -> str:
    modules = [code_version(module, method.own) for module in method.modules]
    # These three shape the entries. Their imports are not followed: new scoring must analyse nothing.
    paths = [Path(name) for name in (__file__, sound.__file__, prediction.__file__)]
    paths += [path for top in method.files for path in (top, *sorted(top.rglob("*")))]
    files = [(path.name, file_digest(path)) for path in paths if path.is_file()]
    return digest(modules, code_version(read_audio.__module__), files)


def reason(error: BaseException) -> str:
    """Why a track failed, on one line."""
    if isinstance(error, MemoryError):
        return "out of memory: lower `jobs`, or split the file"
    text = str(error) if isinstance(error, AudioError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())[:500]
