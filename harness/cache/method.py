"""An estimator as a worker gets it, with all that is known of it before it runs."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...algorithms import Algorithm, Command, Estimator, Function
from ...algorithms.peers.dependencies import Dependent, has_declared
from ...algorithms.peers.function import PythonFunction
from ..errors import UsageError
from .code_version import ALGORITHMS, is_users, our_sources, our_version
from .files import Stamp, content, digest, files_below, meaning, stamp_of
from .identity import CODE, FILE, Ingredient
from .shipping import attributes, describe, is_ours, pickled
from .store import Cache

# A new version of one of these is like a new library: it renews results, but makes no other method.
INTERPRETER = re.compile(
    r"(python|pypy|(ba|da|z)?sh|env|nice|uv|conda|node|perl|ruby|julia|java|Rscript)[\d.]*"
)
SHAPE_NO_ANSWER = ("parameters.py", "study.py")


@dataclass(frozen=True)
class Method:
    """`parameters` identifies the estimator, and `feature_parameters` its first step, if that can run alone.

    `home` is the full name of its class or function. A function that is only `named` is imported by the
    worker alone. A method is a user's `own` unless all its code is bpmbench's.

    Its results may be reused if it is `declared`, that is, if `files` are known to be all that it reads.
    Otherwise the files that its settings name are `presumed` to be read. `inputs` is a digest of what its
    answers depend on besides code and parameters, and `sources` are the files of ours that it may run.
    """

    payload: bytes
    parameters: str
    feature_parameters: str
    modules: tuple[str, ...]
    files: tuple[Path, ...]
    own: bool
    cache: Cache | None
    home: str = ""
    named: bool = False
    declared: bool = True
    presumed: tuple[Path, ...] = ()
    inputs: str = ""
    sources: tuple[Path, ...] = ()
    ingredients: frozenset[Ingredient] = frozenset()
    contents: tuple[str, ...] = ()
    stamps: tuple[Stamp, ...] = field(default=(), compare=False)

    @classmethod
    def of(
        cls, estimator: Estimator, cache: Cache | None, depends_on: object = None, environment: object = None
    ) -> Method:
        """`depends_on` is for a class that has no such field. `environment` is what the job sets of it."""
        modules = {estimator.module} if isinstance(estimator, Function) else set()
        parameters = digest(describe(estimator, modules))
        features = ""
        if isinstance(estimator, Algorithm) and type(estimator).estimate is Algorithm.estimate:
            features = digest(describe([type(estimator), estimator.feature_parameters], modules))
        own = isinstance(estimator, Dependent) or not is_ours(estimator) or any(map(is_users, modules))
        if depends_on is None and not has_declared(estimator):
            depends_on = getattr(estimator, "depends_on", None)
        declared = not own or depends_on is not None or has_declared(estimator)
        files = _existing([*estimator.files_read(), *_paths(depends_on)])
        bases = {base.__module__ for base in type(estimator).__mro__}
        sources = () if isinstance(estimator, Dependent) else our_sources(modules | bases)
        stamps, contents = _stamps(files), tuple(map(content, files))
        return cls(
            pickled(estimator, set()),
            parameters,
            features,
            tuple(sorted(modules)),
            files,
            own,
            cache if declared else None,
            _home(estimator),
            isinstance(estimator, Function),
            declared,
            () if declared else tuple(_named_files(attributes(estimator))),
            digest(contents, own and (Path.cwd(), environment)),
            (ALGORITHMS,) if own else sources,  # a user's code may call any of ours
            frozenset(_ingredients(estimator, sources, files)),
            contents,
            stamps,
        )

    @functools.cached_property
    def group(self) -> str:
        """A group runs in the same workers: all our methods, or those of a user's that share features."""
        return (
            digest(self.feature_parameters or self.parameters, self.inputs, self.declared) if self.own else ""
        )

    def version(self) -> str:
        """Of all that its results depend on, apart from its parameters and the user's code."""
        return digest(our_version(self.sources), self.inputs)

    def changed_files(self) -> list[Path]:
        """Those of `files` that are no longer what they were when the run was planned."""
        if not self.files or _stamps(self.files) == self.stamps:
            return []
        return [path for path, then in zip(self.files, self.contents, strict=True) if content(path) != then]


def _home(estimator: Estimator) -> str:
    if isinstance(estimator, Function):
        return estimator.callable.replace(":", ".")
    thing = estimator.function if isinstance(estimator, PythonFunction) else type(estimator)
    thing = getattr(thing, "func", thing)  # a partial's
    return f"{getattr(thing, '__module__', '')}.{getattr(thing, '__name__', '')}"


def _stamps(files: Sequence[Path]) -> tuple[Stamp, ...]:
    return tuple(stamp_of(file) for path in files for file in files_below(path))


def _paths(depends_on: object) -> list[str]:
    names = depends_on if isinstance(depends_on, list | tuple) else [depends_on] if depends_on else []
    return [os.path.expanduser(str(name)) for name in names]  # noqa: PTH111  # Path's raises on ~nobody


def _existing(names: Sequence[str | Path]) -> tuple[Path, ...]:
    if missing := [name for name in names if not os.path.exists(name)]:  # noqa: PTH110
        raise UsageError(
            f"{missing[0]} is missing, and the method depends on it: "
            "check the path in algo.depends_on or files_read()"
        )
    return tuple(dict.fromkeys(Path(name).absolute() for name in names))


def _named_files(value: object) -> Iterator[Path]:
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _named_files(item)
    elif isinstance(value, str | Path):
        path = Path(os.path.abspath(os.path.expanduser(value)))  # noqa: PTH100, PTH111
        if os.path.exists(path) and not Path.cwd().is_relative_to(path):  # noqa: PTH110
            yield path


def _ingredients(
    estimator: Estimator, sources: Sequence[Path], files: Sequence[Path]
) -> Iterator[Ingredient]:
    if isinstance(estimator, PythonFunction):
        yield Ingredient(CODE, "function", digest(describe(estimator.function, set())))
    elif not is_ours(estimator):  # a notebook's class is in no file
        yield Ingredient(CODE, "class", digest(describe(type(estimator), set())))
    yield from (
        Ingredient(CODE, str(path), meaning(path)) for path in sources if path.name not in SHAPE_NO_ANSWER
    )
    for path in files:
        if not (isinstance(estimator, Command) and INTERPRETER.fullmatch(path.name)):
            yield Ingredient(FILE, str(path), meaning(path))
