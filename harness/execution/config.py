"""From Hydra's config to typed objects. The dataclasses are the schema, and the one home of each default."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import inspect
import pkgutil
import secrets
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ... import algorithms, datasets
from ...algorithms import Estimator, Function
from ...algorithms.parameters import positive
from ...datasets import Dataset
from ..errors import UsageError, unknown
from .external import External

_TYPE_NAMES = {int: "a whole number", float: "a number", bool: "true or false", str: "text", Path: "a path"}


@dataclass(frozen=True)
class Settings:
    """Everything that a run is told. conf/config.yaml has the defaults."""

    algo: Estimator | External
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

    def __post_init__(self) -> None:
        limits = ("jobs", "limit", "timeout", "cache_megabytes")
        positive(self, *(name for name in limits if getattr(self, name) is not None))
        if not isinstance(self.algo, Estimator | External):
            raise ValueError("algo._target_ must name a subclass of bpmbench.algorithms.Estimator")
        if not isinstance(self.dataset, Dataset):
            raise ValueError("dataset._target_ must name a subclass of bpmbench.datasets.Dataset")


def register_schemas() -> None:
    """Store the defaults of every algorithm and dataset class, for its YAML file to start from."""
    classes: set[type] = {External}
    for package, base in ((algorithms, Estimator), (datasets, Dataset)):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            module = importlib.import_module(found.name)
            classes.update(c for c in vars(module).values() if type(c) is type(base) and issubclass(c, base))
    for cls in classes:
        if dataclasses.is_dataclass(cls) and not inspect.isabstract(cls):
            node = {"_target_": target_name(cls)} | {f.name: _default(f) for f in dataclasses.fields(cls)}
            ConfigStore.instance().store(group="schema", name=cls.__name__, node=node)
    OmegaConf.register_new_resolver("unique", lambda: secrets.token_hex(3), use_cache=True, replace=True)


def target_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


def _default(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return plain(field.default_factory())
    return MISSING if field.default is dataclasses.MISSING else plain(field.default)


def plain(value: Any) -> Any:
    """A built object as JSON-ready data."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return value if isinstance(value, str | int | float | None) else str(value)


def read_settings(config: DictConfig) -> tuple[Settings, dict[str, Any]]:
    """The checked settings, and the same as resolved data for the run's record."""
    try:
        data: Any = OmegaConf.to_container(config, resolve=True)
    except OmegaConfBaseException as error:
        raise UsageError(f"{error.full_key}: {str(error).splitlines()[0]}") from error
    settings = _construct(Settings, data, "")
    if isinstance(settings.algo, Function):
        _check_function(settings.algo)
    record = plain(settings)
    for key in ("algo", "dataset"):
        built = getattr(settings, key)
        record[key] = {**data[key], **record[key]} if dataclasses.is_dataclass(built) else data[key]
    return settings, record


def _check_function(function: Function) -> None:
    try:
        function.function()
    except (Exception, SystemExit) as error:
        raise UsageError(
            f"algo.callable={function.callable} cannot be loaded ({type(error).__name__}: {error}).\n"
            "Its module must be in the current folder, on PYTHONPATH or installed."
        ) from error
    if function.depends_on and not Path(function.depends_on).exists():
        raise UsageError(f"algo.depends_on: {function.depends_on} is missing; check the path")


def build(node: Mapping[str, Any], key: str) -> Any:
    """The object that a config node's `_target_` names."""
    target = str(node.get("_target_"))
    module, _, name = target.rpartition(".")
    try:
        cls = getattr(importlib.import_module(module), name)
    except Exception as error:
        raise UsageError(
            f"{key}._target_: {target} cannot be loaded ({type(error).__name__}: {error}).\n"
            "Give module.Class, with the module in the current folder, in the config folder or installed."
        ) from error
    return _construct(cls, {k: v for k, v in node.items() if k != "_target_"}, f"{key}.")


def _construct(cls: Any, values: Mapping[str, Any], prefix: str) -> Any:
    if dataclasses.is_dataclass(cls):
        hints = _field_types(cls)
        if stray := [name for name in values if name not in hints]:
            raise unknown("key", f"{prefix}{stray[0]}", (prefix + name for name in hints))
        values = {name: _typed(value, hints[name], prefix + name) for name, value in values.items()}
    try:
        return cls(**values)  # pyright: ignore[reportCallIssue]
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
    number = type(value) in (int, float)
    if wanted is Path and (number or type(value) is str) and value != "":
        return Path(str(value)).expanduser().absolute()
    if type(value) is wanted or (number and (wanted in (float, str) or (wanted is int and value % 1 == 0))):
        return wanted(value)
    raise UsageError(f"{key} must be {_TYPE_NAMES[wanted]}, not {value!r}")
