"""Sending an object to a worker, and describing it so exactly that the description can key the cache."""

from __future__ import annotations

import dataclasses
import dis
import functools
import hashlib
import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib.machinery import PathFinder
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ..errors import UsageError
from .code_version import is_users
from .files import digest as digest

_MEMOISED = type(functools.cache(print))


def is_ours(value: object) -> bool:
    """Whether this is one of bpmbench's own classes, or an instance of one."""
    return (value if isinstance(value, type) else type(value)).__module__.startswith("bpmbench.")


def describe(value: Any, modules: set[str]) -> object:
    """Plain data that differs whenever `value` does. The modules whose code it rests on go into `modules`."""
    if isinstance(value, str | int | float | PurePath | None):
        return value
    if type(value) is dict:
        return [describe(pair, modules) for pair in value.items()]
    if type(value) in (list, tuple):
        return [describe(item, modules) for item in value]
    if is_ours(value) and isinstance(value, type):
        modules.add(value.__module__)
        return value.__qualname__
    if is_ours(value) and dataclasses.is_dataclass(value):
        return describe(type(value), modules), describe(attributes(value), modules)
    return hashlib.sha256(pickled(value, modules, _KeyPickler)).hexdigest()


def attributes(value: object) -> dict[str, Any]:
    """As `vars`, with those in slots too."""
    state: Any = object.__getstate__(value)
    return (state[0] or {}) | state[1] if isinstance(state, tuple) else state or {}


def pickled(value: object, modules: set[str], kind: type[_Pickler] | None = None) -> bytes:
    """`value` for a worker, which cannot import a notebook or a script.

    A user's functions go as they are in memory, with the globals that they read. Whatever else a worker can
    import goes by name, and its module is added to `modules`.
    """
    kind = kind or _Pickler
    try:
        first = kind(value)
    except Exception as error:
        raise UsageError(
            f"{value!r:.80} cannot be sent to a worker ({type(error).__name__}: {error}).\n"
            "Make the object that cannot be pickled inside the function, or in a module that it imports."
        ) from error
    loaded = [sys.modules[name] for name in first.modules - {"__main__"} if name in sys.modules]
    whole = [
        module
        for module in loaded
        if is_users(module.__name__) and (module.__name__ in first.function_homes or not _importable(module))
    ]
    pickler = first
    if whole:
        with (
            ExitStack() as stack,
            suppress(Exception),
        ):  # a global that cannot be pickled can still be imported
            for module in whole:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            pickler = kind(value)
    modules |= pickler.modules - {"__main__"}
    return pickler.file.getvalue()


class _Pickler(cloudpickle.Pickler):
    """Pickles one value, and notes every module that it meets on the way."""

    def __init__(self, value: object) -> None:
        self.file = io.BytesIO()
        self.modules: set[str] = set()
        self.function_homes: set[str] = set()
        super().__init__(self.file)
        self.dump(value)

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType):
            self.modules.add(obj.__name__)
        elif callable(obj) and isinstance(home := getattr(obj, "__module__", None), str):
            self.modules.add(home)
            if isinstance(obj, FunctionType):
                self.function_homes.add(home)
            elif isinstance(obj, _MEMOISED):  # which cloudpickle would always send by name
                self.function_homes.add(home)
                if home in ("__main__", *cloudpickle.list_registry_pickle_by_value()):
                    return _memoised, (obj.__wrapped__, obj.cache_parameters())
        return super().reducer_override(obj)


class _KeyPickler(_Pickler):
    """For a key alone. It leaves out what differs between two sessions, or with a comment or a docstring."""

    def persistent_id(self, obj: Any) -> Any:
        if type(obj) is str:  # or pickle would record which equal texts are one object
            return obj.encode(errors="surrogatepass")
        if type(obj) in (set, frozenset):  # whose order changes with each process
            return sorted(obj, key=repr)
        return None

    def reducer_override(self, obj: Any) -> Any:
        reduced = super().reducer_override(obj)
        if not (isinstance(reduced, tuple) and len(reduced) > 2):
            return reduced
        if isinstance(obj, type):
            members = {name: member.value for name, member in getattr(obj, "__members__", {}).items()}
            body = {k: v for k, v in reduced[2][0].items() if k not in ("__doc__", "__firstlineno__")}
            return type, (obj.__qualname__, obj.__bases__, type(obj), members), body
        if isinstance(obj, FunctionType):
            read = {name: obj.__globals__[name] for name in _names(obj.__code__) if name in obj.__globals__}
            state = [obj.__defaults__, obj.__kwdefaults__, obj.__closure__, read]
            return type, (repr(_steps(obj.__code__)),), [*state, {**vars(obj), "__doc__": None}]
        return reduced


def _steps(code: CodeType) -> list[object]:
    """What the code does, without its file, its line numbers and its docstring."""

    def plain(value: object) -> object:
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        return _steps(value) if isinstance(value, CodeType) else value

    steps = [(step.opname, plain(step.argval)) for step in dis.get_instructions(code)]
    return [code.co_varnames, code.co_argcount, code.co_kwonlyargcount, code.co_exceptiontable, steps]


def _names(code: CodeType) -> Iterator[str]:
    """The globals that it reads."""
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _names(step.argval)


def _memoised(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _importable(module: ModuleType) -> bool:
    """Whether a new process would find this very file under this name."""
    top, *rest = module.__name__.split(".")
    spec = next(filter(None, (finder.find_spec(top, None) for finder in sys.meta_path)), None)
    for part in rest:
        spec = spec and PathFinder.find_spec(f"{spec.name}.{part}", spec.submodule_search_locations or [])
    return spec is not None and spec.origin == getattr(module, "__file__", None)
