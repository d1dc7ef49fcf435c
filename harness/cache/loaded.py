"""What a user's method really loads in its worker, so that it can be checked again before a result is reused.

A worker serves one such method at a time, and is replaced before the next if the method left anything behind.
So all of the user's code in the process belongs to that method, however it was imported.
"""

from __future__ import annotations

import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from .code_version import is_installed, is_users_file, places_of
from .files import digest, file_digest, files_below, meaning, source_meaning
from .identity import CODE, FILE, LIBRARY, Ingredient

MOST_OPENED_FILES = 1000  # a method that reads more has files for each track, which are not its weights
SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib/", "/usr/share/", f"{sys.prefix}/share/")
COMPILED = (".pyc", ".nbi", ".nbc")

Question = tuple[str, str, tuple[str, ...]]  # what is asked, about which file or module, in which folders


@contextmanager
def from_source(loading: Callable[[str, bytes], None] = lambda path, source: None) -> Iterator[None]:
    """A user's modules are compiled from their source, which `loading` is shown.

    Python trusts a .pyc file if its source has the same size, and the same time to the second.
    """
    usual = SourceFileLoader.get_code

    def get_code(self: SourceFileLoader, fullname: str) -> CodeType | None:
        if not is_users_file(path := str(Path(self.path).absolute())):
            return usual(self, fullname)
        loading(path, source := self.get_data(path))
        return self.source_to_code(source, path)

    SourceFileLoader.get_code = get_code
    try:
        yield
    finally:
        SourceFileLoader.get_code = usual


@dataclass(frozen=True)
class Record:
    """What was loaded when a result was made. `answers` can be asked for again, to see if it still holds."""

    answers: dict[Question, str]
    ingredients: frozenset[Ingredient]

    @functools.cached_property
    def key(self) -> str:
        return digest(sorted(self.answers.items()), sorted(self.ingredients))


class Watcher:
    """Keeps the Record of one process. `scratch` holds what libraries generate, which is nobody's code.

    `traces` counts the user's files that the process has loaded.
    """

    def __init__(self, scratch: str) -> None:
        self._scratch, self._path = f"{scratch}{os.sep}", list(sys.path)
        self._added: dict[str, None] = {}  # the folders that the method has put on sys.path
        self._answers: dict[Question, str] = {}
        self._ingredients: set[Ingredient] = set()
        self._seen, self._missing = set(sys.modules), set()
        self._own: tuple[str, ...] = ()
        self._read: set[str] = set()
        self._written: set[str] = set()
        self._counted: set[str] = set()
        self._listening = self._hooked = self._reusable = False
        self._record: Record | None = None
        self._modules = self.traces = 0

    def begin(self, home: str, reusable: bool) -> None:
        """The package that holds the method, named `home`, is the user's code even if pip installed it.

        Only if its results are `reusable` need the record tell whether they still hold.
        """
        self._reusable, self._record = reusable, None
        places = filter(is_installed, [] if home.startswith("bpmbench.") else places_of(home.split(".")[0]))
        self._own = tuple(place if place.endswith(".py") else f"{place}{os.sep}" for place in places)
        if self not in sys.meta_path:
            sys.meta_path.append(self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        """As Python's last finder, this hears of each import that fails, and might succeed another time."""
        if path is None:
            self._missing.add(name)

    def loading(self, path: str, source: bytes) -> None:
        """For `from_source`."""
        if not path.startswith(self._scratch):
            self._note_path()
            self._add_code(path, hashlib.sha256(source).hexdigest(), source_meaning(source))

    def _note_path(self) -> None:
        self._added |= dict.fromkeys(str(folder) for folder in sys.path if folder not in self._path)

    def _add_code(self, path: str, exact: str, meant: str) -> None:
        self._answers.setdefault(("file", path, ()), exact)
        self._counted.add(path)
        self._add([Ingredient(CODE, path, meant)])

    def _add(self, ingredients: Iterable[Ingredient]) -> None:
        new = set(ingredients) - self._ingredients
        self.traces += sum(ingredient.kind != LIBRARY for ingredient in new)
        self._ingredients |= new
        self._record = None

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Code that is loaded meanwhile, as a user's degradation is, is no part of the method's identity."""
        before = self.traces, set(self._ingredients)
        try:
            yield
        finally:
            if self.traces != before[0]:
                self._ingredients = before[1]

    @contextmanager
    def noting_files(self) -> Iterator[None]:
        """Files that Python opens meanwhile count towards the identity. What C code opens goes unseen."""
        if not self._hooked:
            self._hooked = True
            sys.addaudithook(self._audit)
        self._listening = True
        try:
            yield
        finally:
            self._listening = False

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._listening and not isinstance(arguments[0], int):
            with suppress(Exception):
                path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
                (self._written if arguments[2] & (os.O_WRONLY | os.O_RDWR) else self._read).add(path)

    def presume_read(self, paths: Iterable[Path]) -> None:
        """The files that the method's settings name. One that it writes to is a log, and will not count."""
        for path in paths:
            files = [str(file) for file, _ in zip(files_below(path), range(MOST_OPENED_FILES), strict=False)]
            self._read.update(files if len(files) < MOST_OPENED_FILES else ())

    def record(self) -> Record:
        if self._record is None or self._modules != len(sys.modules) or not self._read <= self._counted:
            self._note_path()
            self._note_modules()
            self._note_opened()
            self._record = Record(dict(self._answers), frozenset(self._ingredients))
        return self._record

    def _note_modules(self) -> None:
        modules = {name: _attributes(module) for name, module in list(sys.modules.items())}
        self._modules = len(modules)
        for name in modules.keys() - self._seen:
            if not isinstance(file := modules[name].get("__file__"), str) or file.startswith(self._scratch):
                continue
            if self._is_own(file) and file not in self._counted and Path(file).is_file():  # a compiled module
                self._add_code(file, self._answer(("file", file, ())), meaning(Path(file)))
            elif (
                "." not in name and is_installed(file) and type(v := modules[name].get("__version__")) is str
            ):
                self._add([Ingredient(LIBRARY, name, v)])
        self._seen |= modules.keys()
        if not self._reusable:
            return
        for top in ({name.split(".")[0] for name in modules} | self._missing) - {"bpmbench", "__main__"}:
            self._ask(("place", top, tuple(self._added)))
            attributes = modules.get(top, {})
            with suppress(Exception):  # an object that only poses as a module
                for place in filter(is_installed, attributes.get("__path__") or [attributes["__file__"]]):
                    self._ask(("installed", place, ()))

    def _note_opened(self) -> None:
        for path in sorted(self._read - self._counted):
            self._counted.add(path)
            if (
                self._is_own(path)
                and path not in self._written
                and not path.startswith((self._scratch, *SYSTEM_FOLDERS))
                and not (path.endswith(COMPILED) or Path(path).parent.name.endswith("-info"))
                and sum(ingredient.kind == FILE for ingredient in self._ingredients) < MOST_OPENED_FILES
                and os.path.isfile(path)  # noqa: PTH113  # Path.is_file raises on a name that is too long
            ):
                self._add([Ingredient(FILE, path, meaning(Path(path)))])

    def _is_own(self, path: str) -> bool:
        return is_users_file(path) or path.startswith(self._own)

    def _ask(self, question: Question) -> None:
        if question not in self._answers:
            self._answers[question] = self._answer(question)

    def _answer(self, question: Question) -> str:
        kind, subject, added = question
        if kind == "file":
            with suppress(OSError):
                return file_digest(Path(subject))
            return "missing"
        if kind == "installed":
            return digest(sorted(_file_stamps(subject)))
        # Another folder, or a new file, may offer a module of the same name while the old file is unchanged.
        specs = [PathFinder.find_spec(subject, folders) for folders in (self._path, *([f] for f in added))]
        for finder in sys.meta_path:
            if finder not in (PathFinder, self):
                with suppress(Exception):
                    specs.append(finder.find_spec(subject, None))
        return repr(
            [spec.origin or next(iter(spec.submodule_search_locations or ()), "") for spec in specs if spec]
        )

    def adopt(self, record: Record) -> bool:
        """Whether an earlier record still holds. If so, what it lists is behind this worker's results too."""
        if any(self._answer(question) != answer for question, answer in record.answers.items()):
            return False
        self._answers = record.answers | self._answers
        self._add(record.ingredients)
        return True


def _attributes(module: object) -> dict[str, Any]:
    """Without waking a module that loads lazily."""
    try:
        return object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}


def _file_stamps(place: str) -> Iterator[tuple[str, int, int]]:
    """An installed package counts by the size and time of its files, since reading them would take long."""
    with suppress(OSError):
        if not os.path.isdir(place):  # noqa: PTH112
            status = os.stat(place)  # noqa: PTH116  # thousands of files, and pathlib is slow
            yield place, status.st_size, status.st_mtime_ns
            return
        for entry in os.scandir(place):
            if entry.name not in ("__pycache__", "tests"):
                yield from _file_stamps(entry.path)
