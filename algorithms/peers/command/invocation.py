"""A command's text as a program with arguments, and the files that it names."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path

PLACEHOLDER = "{file}"
_QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*" """, re.VERBOSE)


@dataclass(frozen=True)
class Invocation:
    """`program` is absolute, and relative paths in `arguments` count from `folder`."""

    program: Path
    arguments: tuple[str, ...]
    folder: Path

    @classmethod
    def parse(cls, command: str, serve: bool = False) -> Invocation:
        """Split as a shell would, from the current folder. Each error starts with the key, `command`."""
        try:
            words = [os.path.expanduser(word) for word in shlex.split(command)]  # noqa: PTH111
        except ValueError as error:
            raise ValueError(f"command has an open quote or a final backslash: {command}") from error
        if serve and (PLACEHOLDER in command or not words):
            raise ValueError(
                "command must name a program without {file} when serve=true, "
                f"since the program reads each path from its stdin; not {command!r}"
            )
        if not serve and not any(PLACEHOLDER in word for word in words[1:]):
            raise ValueError(
                f'command must say where the audio goes, as in "program {{file}}", not {command!r}. '
                "For a program that reads paths from its stdin, add algo.serve=true"
            )
        program = shutil.which(words[0])
        if program is None:
            raise ValueError(f"command: {_why_not_runnable(words[0])}")
        if operator := re.search("[|;&<>]+", _QUOTED.sub("", command)):
            warnings.warn(
                f"no shell runs the command, so its program gets {operator[0]} as plain text. "
                "For a shell, write: sh -c 'program \"$0\" | filter' {file}",
                stacklevel=1,
            )
        # A link is not followed: a virtual environment's python is one, and finds its packages by that name.
        return cls(Path(program).absolute(), tuple(words[1:]), Path.cwd())

    def words(self, audio: Path) -> list[str]:
        return [str(self.program), *(word.replace(PLACEHOLDER, str(audio)) for word in self.arguments)]

    def path(self, name: str | Path) -> Path:
        return self.folder / os.path.expanduser(name)  # noqa: PTH111

    def files(self) -> Iterator[Path]:
        """The program, and whatever its arguments may name. One too many only renews results needlessly."""
        yield self.program
        # An argument may be a command itself, after `sh -c`.
        for words in (self.arguments, *map(_split_if_possible, self.arguments)):
            for before, word in zip(("", *words), words, strict=False):
                for name in (word, word.partition("=")[2]):
                    yield from self._named(name)
                if before == "-m":
                    yield from self._module_sources(word)

    def _named(self, name: str) -> Iterator[Path]:
        """A script or a model, or else a program that a wrapper such as `nice` looks up."""
        with suppress(OSError):  # too long for a name
            if self.path(name).is_file():
                yield self.path(name)
            elif os.sep not in name and (program := shutil.which(name)):
                yield self.path(program)

    def _module_sources(self, module: str) -> list[Path]:
        """For `python -m module`: the source of its whole package, found without importing any of it."""
        places = [self.folder, *os.environ.get("PYTHONPATH", "").split(os.pathsep), *filter(None, sys.path)]
        PathFinder.invalidate_caches()
        spec = PathFinder.find_spec(module.split(".")[0], [str(self.path(place)) for place in places])
        if spec and spec.submodule_search_locations:
            return sorted(file for at in spec.submodule_search_locations for file in Path(at).rglob("*.py"))
        return [Path(spec.origin)] if spec and spec.origin else []


def _split_if_possible(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        return []


def _why_not_runnable(name: str) -> str:
    if not os.path.isfile(name):  # noqa: PTH113  # Path.is_file raises on a name that is too long
        return f"there is no program {name}; install it, or give its path"
    if os.access(name, os.X_OK):
        return f"{name} is not on PATH; write ./{name}"
    return f"{name} is not executable; put its interpreter before it, or chmod +x it"
