"""Sending an object to a worker, and describing it so exactly that the description can key the cache."""

from __future__ import annotations

import dataclasses
import dis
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

from ...algorithms import Estimator
from ..errors import UsageError
from .code_version import is_users


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def describe(value: Any, modules: set[str]) -> object:
    """Plain data that differs whenever `value` does. The modules whose code it rests on go into `modules`."""
    if isinstance(value, str | int | float | PurePath | None):
        return value
    if isinstance(value, dict):
        return [(key, describe(item, modules)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [describe(item, modules) for item in value]
    if (dataclasses.is_dataclass(value) or isinstance(value, Estimator)) and not isinstance(value, type):
        state = getattr(value, "__dict__", None) or {name: getattr(value, name) for name in _fields(value)}
        return describe(type(value), modules), describe(state, modules)
    if isinstance(value, type) and value.__module__.startswith("bpmbench."):
        modules.add(value.__module__)
        return value.__qualname__
    return hashlib.sha256(pickled(value, modules)).hexdigest()


def _fields(value: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []


def pickled(value: object, modules: set[str]) -> bytes:
    """`value` for a worker, which cannot import a notebook or a script.

    A user's functions go as they are in memory, with the globals that they read. Whatever else a worker can
    import goes by name, and its module is added to `modules`.
    """
    try:
        first = _Pickler(value)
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
            pickler = _Pickler(value)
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
                self.modules.update(_imported_by(obj.__code__))
        return super().reducer_override(obj)


def _imported_by(code: CodeType) -> Iterator[str]:
    module = ""
    for instruction in dis.get_instructions(code):
        if instruction.opname == "IMPORT_NAME" and (module := instruction.argval):
            yield module
        elif instruction.opname == "IMPORT_FROM" and module:
            yield f"{module}.{instruction.argval}"
        elif isinstance(instruction.argval, CodeType):
            yield from _imported_by(instruction.argval)


def _importable(module: ModuleType) -> bool:
    """Whether a new process would find this very file under this name."""
    top, *rest = module.__name__.split(".")
    spec = next(filter(None, (finder.find_spec(top, None) for finder in sys.meta_path)), None)
    for part in rest:
        spec = spec and PathFinder.find_spec(f"{spec.name}.{part}", spec.submodule_search_locations or [])
    return spec is not None and spec.origin == getattr(module, "__file__", None)
