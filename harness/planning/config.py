"""From Hydra's config to typed objects. The dataclasses are the schema, and the one home of each default."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import inspect
import math
import pkgutil
import re
import secrets
import sys
import types
import typing
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from hydra.core.config_store import ConfigStore
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ... import algorithms, datasets
from ...algorithms import Estimator, Function
from ...algorithms.parameters import positive
from ...datasets import Dataset
from ...datasets.audio.degradation import Clean, Degradation
from ..cache.code_version import places_of
from ..cache.loaded import from_source
from ..cache.shipping import attributes, describe, digest, is_ours
from ..errors import UsageError, unknown
from . import external, published  # noqa: F401  # for their schemas
from .given import Given

GROUPS = ("algo", "dataset", "degrade")
_TYPE_NAMES = {int: "a whole number", float: "a number", bool: "true or false", str: "text", Path: "a path"}


@dataclass(frozen=True)
class Settings:
    """Everything that a run is told. conf/config.yaml has the defaults."""

    algo: Estimator | Given
    dataset: Dataset
    data_dir: Path
    runs_dir: Path
    jobs: int | None
    limit: int | None
    seed: int
    timeout: float | None
    cache: bool
    cache_dir: Path
    cache_megabytes: float
    # A user's own primary config may lack these.
    tempo_range: tuple[float, float] | None = None
    tracks: Path | None = None
    degrade: Degradation = Clean()
    name: str | None = None
    folds: Path | None = None
    fold: int | str | None = None
    repeat: int | None = None
    shards: int | None = None
    verbose: bool = False
    depends_on: Any = None  # algo.depends_on, where the method's class has no such field

    def __post_init__(self) -> None:
        limits = ("jobs", "limit", "timeout", "cache_megabytes", "shards")
        positive(self, *(name for name in limits if getattr(self, name) is not None))
        if not isinstance(self.algo, Estimator | Given):
            raise ValueError("algo._target_ must name a subclass of bpmbench.algorithms.Estimator")
        if not isinstance(self.dataset, Dataset):
            raise ValueError("dataset._target_ must name a subclass of bpmbench.datasets.Dataset")
        if not isinstance(self.degrade, Degradation):
            raise ValueError("degrade._target_ must name a subclass of bpmbench.datasets.Degradation")
        if self.tempo_range is not None:
            match self.tempo_range:
                case [int() | float() as low, int() | float() as high] if 1 < low < high < math.inf:
                    object.__setattr__(self, "tempo_range", (float(low), float(high)))
                case other:
                    raise ValueError(
                        f"tempo_range must be [lowest,highest] in BPM, like [70,140], not {other}"
                    )


def register_schemas() -> None:
    """Store the defaults of every algorithm, dataset and degradation, for its YAML file to start from."""
    for package in (algorithms, datasets):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(found.name)
    for cls in (sub for base in (Estimator, Given, Dataset, Degradation) for sub in _subclasses(base)):
        if is_ours(cls) and dataclasses.is_dataclass(cls) and not inspect.isabstract(cls):
            ConfigStore.instance().store(group="schema", name=cls.__name__, node=schema(cls))
    OmegaConf.register_new_resolver("unique", lambda: secrets.token_hex(3), use_cache=True, replace=True)
    # These two take no arguments in config.yaml: nested interpolations would make composing a third slower.
    OmegaConf.register_new_resolver("for_callbacks", _for_callbacks, replace=True)
    OmegaConf.register_new_resolver("degraded", _degraded, replace=True)


def _for_callbacks(*, _root_: DictConfig) -> str | None:
    """A callback such as Hydra's PickleJobInfoCallback needs the subfolder that a job has by default."""
    return ".hydra" if set(_root_.hydra.callbacks) - {"bpmbench"} else None


def _degraded(name: str | None = None, *, _root_: DictConfig) -> str:
    """The degradation's part of a run folder's name."""
    name = name or OmegaConf.select(_root_, "hydra.runtime.choices.degrade")
    return "" if name in ("none", None) else f"_{name}"


def _subclasses(base: type) -> list[type]:
    return [cls for direct in base.__subclasses__() for cls in (direct, *_subclasses(direct))]


def schema(cls: Any) -> dict[str, Any]:
    return {"_target_": target_name(cls)} | {f.name: _default(f) for f in dataclasses.fields(cls) if f.init}


def target_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return plain(field.default_factory())
    return MISSING if field.default is dataclasses.MISSING else plain(field.default)


def plain(value: Any) -> Any:
    """A built object as JSON-ready data. What is no data, such as a model, is named by a digest."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, str | int | float | None):
        return value
    if not isinstance(value, PurePath | Enum):
        with suppress(UsageError):  # two arrays may print alike, and a report would take one for a repeat
            return f"{type(value).__name__} {digest(describe(value, set()))[:8]}"
    return str(value)


def read_settings(config: DictConfig, given: Mapping[str, object] = {}) -> tuple[Settings, dict[str, Any]]:
    """The checked settings, and the same as resolved data for the run's record.

    `given` holds objects that stand in for groups. Whatever the config has under such a group changes it.
    """
    try:
        nodes = {str(key): config[key] for key in config if key not in ("hydra", "variation")}
        data = {
            key: OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node
            for key, node in nodes.items()
        }
    except OmegaConfBaseException as error:
        raise UsageError(f"{error.full_key}: {str(error).splitlines()[0]}") from error
    if isinstance(algo := data.get("algo"), dict) and "depends_on" in algo:
        cls = type(given["algo"]) if "algo" in given else load_class(algo.get("_target_"), "algo")
        if "depends_on" not in (inspect.signature(cls).parameters if callable(cls) else ()):
            data["depends_on"] = algo.pop("depends_on")
    objects = {group: _changed(value, data.get(group), f"{group}.") for group, value in given.items()}
    settings = _construct(Settings, data | objects, "")
    if isinstance(settings.algo, Function):
        _check_function(settings.algo)
    record = plain(settings)
    for group in GROUPS:
        built, node = getattr(settings, group), None if group in given else data.get(group)
        if dataclasses.is_dataclass(built):
            record[group] = {"_target_": target_name(type(built)), **record[group]}
        else:
            record[group] = node or {"_target_": target_name(type(built)), **plain(attributes(built))}
    return settings, record


def _changed(value: Any, changes: Any, prefix: str) -> Any:
    if not changes:
        return value
    hints = _field_types(type(value)) if dataclasses.is_dataclass(value) else {}
    if stray := [name for name in changes if name not in hints]:
        raise unknown("key", f"{prefix}{stray[0]}", (prefix + name for name in hints))
    new = {
        name: _changed(getattr(value, name), change, f"{prefix}{name}.")
        if isinstance(change, Mapping)
        else _typed(change, hints[name], prefix + name)
        for name, change in changes.items()
    }
    return _checked(lambda **fields: dataclasses.replace(typing.cast(Any, value), **fields), new, prefix)


def _check_function(function: Function) -> None:
    """Only a worker imports its module, which may load a model."""
    importlib.invalidate_caches()
    if (top := function.module.split(".")[0]) not in sys.modules and not places_of(top):
        raise unloadable(function.callable, f"No module named {top!r}")


def unloadable(name: str, cause: str) -> UsageError:
    return UsageError(
        f"algo.callable={name} cannot be loaded ({cause}).\n"
        "Give module.function, with the module in the current folder, on PYTHONPATH or installed."
    )


def build(node: Mapping[str, Any], key: str) -> Any:
    """The object that a config node's `_target_` names."""
    cls = load_class(node.get("_target_"), key)
    return _construct(cls, {k: v for k, v in node.items() if k != "_target_"}, f"{key}.")


def load_class(target: object, key: str) -> Any:
    module, _, name = str(target).rpartition(".")
    try:
        with from_source():
            return getattr(importlib.import_module(module), name)
    except Exception as error:
        raise UsageError(
            f"{key}._target_: {target} cannot be loaded ({type(error).__name__}: {error}).\n"
            "Give module.Class, with the module in the current folder, in the config folder or installed."
        ) from error


def _construct(cls: Any, values: Mapping[str, Any], prefix: str) -> Any:
    if dataclasses.is_dataclass(cls):
        hints = _field_types(cls)
        if stray := [name for name in values if name not in hints]:
            raise unknown("key", f"{prefix}{stray[0]}", (prefix + name for name in hints))
        values = {name: _typed(value, hints[name], prefix + name) for name, value in values.items()}
    return _checked(cls, values, prefix)


def _checked(make: Any, values: Mapping[str, Any], prefix: str) -> Any:
    try:
        return make(**values)
    except ValueError as error:
        raise UsageError(f"{prefix}{error}") from error
    except (TypeError, ImportError) as error:
        raise UsageError(f"{prefix.rstrip('.') or 'config'}: {error}") from error


@functools.cache
def _field_types(cls: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(cls)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls) if field.init}


def _typed(value: Any, hint: Any, key: str) -> Any:
    if isinstance(value, str) and value == MISSING:
        raise UsageError(f"{key} is required: add {key}=... to the command")
    if isinstance(value, Mapping) and "_target_" in value:
        return build(value, key)
    options = typing.get_args(hint) if typing.get_origin(hint) in (types.UnionType, typing.Union) else (hint,)
    if value is None and type(None) in options:
        return None
    return _converted(value, options, key)


def _converted(value: Any, options: tuple[Any, ...], key: str) -> Any:
    wanted = options[0]
    if dataclasses.is_dataclass(wanted):
        if not isinstance(value, Mapping):
            raise UsageError(
                f"{key} is a group: set one of {', '.join(f'{key}.{n}' for n in _field_types(wanted))}"
            )
        return _construct(wanted, value, f"{key}.")
    if wanted not in _TYPE_NAMES or any(option is not type(None) for option in options[1:]):
        return value
    if wanted in (int, float) and type(value) is str and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value):
        value = float(value)  # an interpolation such as 1${fold}0 always gives text
    number = type(value) in (int, float)
    if wanted is Path and (number or type(value) is str) and value != "":
        return Path(str(value)).expanduser().absolute()
    if type(value) is wanted or (number and (wanted in (float, str) or (wanted is int and value % 1 == 0))):
        return wanted(value)
    raise UsageError(f"{key} must be {_TYPE_NAMES[wanted]}, not {value!r}")
