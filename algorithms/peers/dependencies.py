"""`depends_on`: the files that a user declares as deciding the answers of their function or program."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ..base import Estimator

DependsOn = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None


class Dependent(Estimator):
    """An estimator with a `depends_on` field: a path, a list of paths, [] for none, or None if undeclared."""

    depends_on: DependsOn

    def __post_init__(self) -> None:
        given = self.depends_on
        if isinstance(given, Sequence) and not isinstance(given, str):
            kept = tuple(map(_as_text, given))
        else:
            kept = None if given in (None, "") else _as_text(given)
        object.__setattr__(self, "depends_on", kept)

    def declared_paths(self) -> list[Path]:
        given = self.depends_on or ()
        names = [given] if isinstance(given, str | os.PathLike) else given
        return [Path(os.path.expanduser(name)) for name in names]  # noqa: PTH111  # Path's raises on ~nobody

    def files_read(self) -> Sequence[Path]:
        return self.declared_paths()


def has_declared(estimator: Estimator) -> bool:
    """Whether its author has said which files decide its answers, even if there are none."""
    if isinstance(estimator, Dependent):
        return estimator.depends_on is not None
    return type(estimator).files_read is not Estimator.files_read


def _as_text(path: object) -> str:
    if isinstance(path, os.PathLike | str) and path != "":
        return str(os.fspath(path))
    if type(path) in (int, float):  # a folder named 2024, as YAML reads it
        return str(path)
    raise ValueError(f"depends_on must be a path, a list of paths, or [] for none, not {path!r}")
