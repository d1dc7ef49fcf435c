"""Analysing one track, inside a worker, with as much as possible taken from the cache."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import inspect
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...algorithms import Algorithm, Estimate, Estimator, Features, Function
from ...datasets import AudioError, Excerpt, read_audio
from ...datasets.audio.decoding import duration_seconds
from ..records.prediction import Outcome
from .cache import Cache
from .code_version import code_version

Pause = Callable[[], AbstractContextManager[None]]

_warm: set[tuple[type, str]] = set()


@dataclass(frozen=True)
class _FirstStep:
    features: Features[Any] | None
    seconds: float
    note: str


@dataclass(frozen=True)
class Analysis:
    """One track's task. It holds no label and no genre, and the estimator is given the samples alone."""

    estimator: Estimator
    audio: Path
    excerpt: Excerpt | None = None
    cache: Cache | None = None

    def __call__(self, pause: Pause = nullcontext) -> Outcome:
        """`pause` stops the track's clock during set-up. Failures are returned, and never cached."""
        try:
            return self._outcome(pause)
        except (Exception, SystemExit) as error:
            return Outcome(error=reason(error))

    def _outcome(self, pause: Pause) -> Outcome:
        estimator, stamp = self.estimator, _stamp(self.audio)
        version = _version(estimator, pause) if self.cache else ""
        digest = _digest(_audio_digest(self.audio, stamp), self.excerpt)[:16]
        key = _digest("estimate", digest, version, _parameters(estimator))
        if outcome := self._get(key):
            return replace(outcome, reused="estimate")
        _warm_up(estimator, pause)
        reused = ""
        if isinstance(estimator, Algorithm) and type(estimator).estimate is Algorithm.estimate:
            feature_key = _digest("features", digest, version, _parameters(estimator.feature_parameters))
            if first := self._get(feature_key):
                reused = "features"
            else:
                first = self._first_step(estimator.features)
                self._put(feature_key, first, stamp)
            estimate, seconds = _timed(estimator.tempo, first.features)
        else:
            first = self._first_step(estimator.estimate)
            estimate, seconds = first.features, 0.0
        if not isinstance(estimate, Estimate):
            raise TypeError(
                f"{type(estimator).__name__} must return an Estimate, not {type(estimate).__name__}"
            )
        outcome = Outcome(estimate, "", first.seconds + seconds, first.note, digest, reused)
        self._put(key, outcome, stamp)
        return outcome

    def _first_step(self, step: Callable[..., Any]) -> _FirstStep:
        audio = read_audio(self.audio, self.excerpt)
        return _FirstStep(*_timed(step, audio.samples, audio.sample_rate), audio.note)

    def _get(self, key: str) -> Any:
        return self.cache.get(key) if self.cache else None

    def _put(self, key: str, value: object, stamp: tuple[int, ...]) -> None:
        if self.cache and _stamp(self.audio) == stamp:  # not if the file changed while it was read
            self.cache.put(key, value)


def reason(error: BaseException) -> str:
    """Why a track failed, on one line."""
    if isinstance(error, MemoryError):
        return "out of memory: lower `jobs`, or split the file"
    text = str(error) if isinstance(error, AudioError) else f"{type(error).__name__}: {error}"
    return " ".join(text.split())[:500]


def _timed(step: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    start = time.perf_counter()
    return step(*arguments), time.perf_counter() - start


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@functools.lru_cache(maxsize=20_000)
def _file_digest(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@functools.lru_cache(maxsize=20_000)
def _audio_digest(path: Path, stamp: tuple[int, ...]) -> str:
    duration_seconds(path)  # refuses an endless or foreign file before all of it is read
    return _file_digest(path, stamp)


def _parameters(value: Any) -> object:
    """A description that differs whenever the parameters do, which a shortened repr would not."""
    if dataclasses.is_dataclass(value) or isinstance(value, Estimator):
        return type(value).__qualname__, _parameters(vars(value))
    if isinstance(value, dict):
        return [(key, _parameters(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_parameters(item) for item in value]
    return (value.shape, value.tobytes()) if hasattr(value, "tobytes") else value


def _identity(estimator: Estimator) -> tuple[type, str]:
    return type(estimator), estimator.callable if isinstance(estimator, Function) else ""


_versions: dict[tuple[object, ...], str] = {}


def _version(estimator: Estimator, pause: Pause) -> str:
    """Of the estimator's code, the decoder's, and any files that a user's function says that it reads."""
    depends_on = estimator.depends_on if isinstance(estimator, Function) else None
    if (key := (*_identity(estimator), depends_on)) not in _versions:
        with pause():
            modules = [type(estimator).__module__, read_audio.__module__]
            if isinstance(estimator, Function):
                estimator.function()  # importing it may extend sys.path
                modules.append(estimator.module)
            # These two shape the entries. Their imports are not followed: new scoring must analyse nothing.
            paths = [Path(__file__), Path(inspect.getfile(Outcome))]
            paths += [Path(depends_on), *sorted(Path(depends_on).rglob("*"))] if depends_on else []
            files = [(path.name, _file_digest(path, _stamp(path))) for path in paths if path.is_file()]
            _versions[key] = _digest(type(estimator).__qualname__, [code_version(m) for m in modules], files)
    return _versions[key]


def _warm_up(estimator: Estimator, pause: Pause) -> None:
    if (identity := _identity(estimator)) not in _warm:
        _warm.add(identity)
        with pause(), suppress(Exception):  # a real fault shows again on the track, and is reported there
            estimator.warm_up()
