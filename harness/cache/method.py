"""An estimator as a worker gets it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...algorithms import Algorithm, Estimator, Function
from ...algorithms.peers.function import PythonFunction
from .shipping import describe, digest, is_ours, pickled
from .store import Cache


@dataclass(frozen=True)
class Method:
    """`parameters` identifies the estimator, and `feature_parameters` its first step, if that can run alone.

    Its answers also rest on the code of `modules` and the content of `files`. It is a user's `own` unless
    all of that is bpmbench's or a library's.
    """

    payload: bytes
    parameters: str
    feature_parameters: str
    modules: tuple[str, ...]
    files: tuple[Path, ...]
    own: bool
    cache: Cache | None

    @classmethod
    def of(cls, estimator: Estimator, cache: Cache | None) -> Method:
        modules = {estimator.module} if isinstance(estimator, Function) else set()
        parameters = digest(describe(estimator, modules))
        features = ""
        if isinstance(estimator, Algorithm) and type(estimator).estimate is Algorithm.estimate:
            features = digest(describe([type(estimator), estimator.feature_parameters], modules))
        files = tuple(Path(path).absolute() for path in estimator.files_read())
        own = not is_ours(estimator) or isinstance(estimator, Function | PythonFunction) or bool(files)
        payload = pickled(estimator, set())
        return cls(payload, parameters, features, tuple(sorted(modules)), files, own, cache)
