"""Composing a job's config with Hydra, and reading the job from it."""

from __future__ import annotations

import numbers
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any, cast

import hydra
import hydra.version
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.utils import env_override
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from ...datasets.audio.degradation import Clean
from ..cache.files import digest
from ..errors import UsageError, unknown
from ..records.run import Request
from .advice import advise
from .config import GROUPS, Settings, read_settings
from .folds import check_models, fold_values
from .placeholders import filled, templated, used_in
from .plan import Job

CONFIG_MODULE = "bpmbench.conf"
VERSION_BASE = "1.3"
COMPOSITION_ERRORS = (HydraException, OmegaConfBaseException, YAMLError)
EXTRAS = {
    "hydra/launcher/joblib": "joblib",
    "hydra/launcher/submitit_slurm": "slurm",
    "hydra/launcher/submitit_local": "slurm",
    "hydra/sweeper/optuna": "optuna",
}
# These start several jobs at once on this machine, so each takes one worker unless told otherwise.
LOCAL_LAUNCHERS = ("joblib", "submitit_local")

Compose = Callable[[Sequence[str]], DictConfig]


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def written(value: object) -> str:
    """A Python value in Hydra's grammar."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, numbers.Real):
        return repr(int(value) if isinstance(value, numbers.Integral) else float(value))
    if isinstance(value, str | os.PathLike):
        text = str(os.fspath(value))
        word = (
            text.isascii()
            and text.isidentifier()
            and text.lower() not in ("null", "true", "false", "inf", "nan")
        )
        return text if word else quoted(re.sub(r"\$\{(?!(fold|repeat)\})", r"\\${", text))
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{written(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Sequence):
        return f"[{','.join(map(written, value))}]"
    if tolist := getattr(value, "tolist", None):
        return written(tolist())
    raise UsageError(f"{value!r:.60} cannot be a setting: give a number, text, a path, or a list of them")


@contextmanager
def composer(
    config_dir: str | Path | None = None, config_name: str = "config", explain: bool = True
) -> Iterator[Compose]:
    """Yields a function from overrides to a whole config. A caller's own Hydra is put back afterwards."""
    search = []
    if config_dir:
        if not Path(config_dir).is_dir():
            raise UsageError(f"the config folder {config_dir} is not a folder: check the path")
        search = [f"hydra.searchpath=[{quoted(f'file://{Path(config_dir).absolute()}')}]"]

    def compose(overrides: Sequence[str]) -> DictConfig:
        return hydra.compose(config_name, [*search, *overrides], return_hydra_config=True)

    theirs = GlobalHydra.instance().hydra
    base = str(hydra.version.getbase()) if theirs else VERSION_BASE
    GlobalHydra.instance().clear()
    try:
        with hydra.initialize_config_module(CONFIG_MODULE, "bpmbench", base):
            yield explaining(compose) if explain else compose
    finally:
        if theirs:
            GlobalHydra.instance().initialize(theirs)


def explaining(compose: Compose) -> Compose:
    """`compose`, with Hydra's errors in a line or two, and an unknown name answered by the valid ones."""

    def checked(overrides: Sequence[str]) -> DictConfig:
        try:
            return compose(overrides)
        except COMPOSITION_ERRORS as error:
            raise explained(error, overrides, compose) from error

    return checked


def explained(error: Exception, overrides: Sequence[str], compose: Compose) -> UsageError:
    if isinstance(error, MissingConfigException) and "/" in (missing := error.missing_cfg_file or ""):
        group, _, choice = missing.rpartition("/")
        if extra := EXTRAS.get(missing):
            return UsageError(f'{choice} needs the `{extra}` extra: pip install ".[{extra}]" in the checkout')
        if error.options:
            return unknown(group, choice, error.options)
    cause = error.__cause__
    if isinstance(cause, OmegaConfBaseException) and isinstance(cause, AttributeError | KeyError):
        key = str(cause.full_key)
        parent = key.rpartition(".")[0]
        typed = {text: text.lstrip("+").partition("=")[0] for text in overrides}
        chosen = [t for t, k in typed.items() if k in (*GROUPS, "experiment", "hydra.searchpath") or "/" in k]
        try:
            node = OmegaConf.select(compose(chosen), parent)
        except COMPOSITION_ERRORS:
            node = None
        if isinstance(node, DictConfig):
            valid = (f"{parent}.{name}".lstrip(".") for name in node if name not in ("_target_", "hydra"))
            return unknown("key", key, valid)
    text = " ".join(f"{error} {cause or ''}".split("Config search path")[0].split())
    return UsageError(f"these settings cannot be combined into a config: {text[:400]}")


def choices(group: str, config: DictConfig) -> list[str]:
    """The names of a group's YAML files, in all the places where this config was looked for."""
    roots = [
        Path(source.path) if source.schema == "file" else resources.files(source.path)
        for source in config.hydra.runtime.config_sources
        if source.schema in ("file", "pkg")
    ]
    files = [file.name for root in roots if (root / group).is_dir() for file in (root / group).iterdir()]
    return sorted({name.removesuffix(".yaml") for name in files if name.endswith(".yaml")})


def make_importable(config: DictConfig) -> None:
    """Let `_target_` and `algo.callable` find a user's modules, as they would beside a script."""
    runtime = config.hydra.runtime
    folders = [runtime.cwd, *(s.path for s in runtime.config_sources if s.schema == "file")]
    sys.path += [name for f in folders if (name := str(Path(runtime.cwd, f))) not in sys.path]


def resolved(config: DictConfig, key: str) -> str:
    try:
        return str(OmegaConf.select(config, key, throw_on_missing=True))
    except OmegaConfBaseException as error:
        raise UsageError(f"{key}: {str(error).splitlines()[0]}") from error


@contextmanager
def _as_hydras(config: DictConfig) -> Iterator[None]:
    """Lets `${hydra:...}` resolve, as it does inside a job."""
    previous = HydraConfig.instance().cfg
    HydraConfig.instance().set_config(config)
    OmegaConf.set_readonly(config.hydra, False)
    try:
        yield
    finally:
        HydraConfig.instance().cfg = previous


@contextmanager
def as_its_job(config: DictConfig) -> Iterator[None]:
    """With the job's environment variables, but in the folder where the command was typed."""
    with _as_hydras(config), chdir(config.hydra.runtime.cwd):
        wanted = config.hydra.job.env_set
        # One that names the job's number has no value until the config is placed.
        values = {name: OmegaConf.select(wanted, name, throw_on_resolution_failure=False) for name in wanted}
        with env_override({name: str(value) for name, value in values.items() if value is not None}):
            yield


def place(config: DictConfig, number: int | None = None) -> None:
    """Give a config its folder as Hydra will: that of a single run, or of a sweep's job of this number."""
    if number is not None:
        config.hydra.job.num = config.hydra.job.id = number
    keys = ["hydra.run.dir"] if number is None else ["hydra.sweep.dir", "hydra.sweep.subdir"]
    with _as_hydras(config):
        folder = Path(config.hydra.runtime.cwd, *(resolved(config, key) for key in keys))
    config.hydra.runtime.output_dir = os.path.normpath(folder)


def read_settings_at(config: DictConfig, given: Mapping[str, object] = {}) -> tuple[Settings, dict[str, Any]]:
    """`read_settings` for the first fold, with paths and modules found from where the command was typed."""
    return next(_settings_by_fold(config, given))[1]


def _settings_by_fold(
    config: DictConfig, given: Mapping[str, object]
) -> Iterator[tuple[str, tuple[Settings, dict[str, Any]]]]:
    """A run without folds has one, whose name is empty."""
    make_importable(config)
    with as_its_job(config):
        _check_placeholders(config)
        folds = config.get("folds") is not None and fold_values(Path(resolved(config, "folds")).expanduser())
    for fold, value in (folds or {"": None}).items():
        with as_its_job(config), filled(config, {"fold": value} if folds else {}):
            try:
                found = read_settings(config, given)
            except UsageError as error:
                if not folds:
                    raise
                raise UsageError(f"fold {fold}: {error}") from error
        yield fold, found


def _check_placeholders(config: DictConfig) -> None:
    in_environment = used_in(config.hydra.job.env_set)
    used = in_environment.union(*(used_in(config.get(group)) for group in GROUPS))
    if config.get("folds") is None:
        if "fold" in used and config.get("fold") is None:
            raise UsageError("${fold} has no value: add folds=FILE, a file with lines of track<TAB>fold")
    elif config.get("fold") is not None:
        raise UsageError("folds= sets the fold of each track, so leave fold= out")
    elif "fold" in in_environment:
        raise UsageError("${fold} cannot go into hydra.job.env_set: pass it to the method by an algo key")
    if "repeat" in used and config.get("repeat") is None:
        raise UsageError("${repeat} has no value: add -m repeat=0,1,2")


def _own_configs(config: DictConfig) -> list[str]:
    """The words with which a command finds the user's configs that this one was composed of."""
    runtime, name = config.hydra.runtime, config.hydra.job.config_name
    sources = [source for source in runtime.config_sources if "command-line" in source.provider]
    words = [] if name == "config" else [f"--config-name={name}"]
    if [source.schema for source in sources] == ["file"]:
        folder = Path(runtime.cwd, sources[0].path)
        inside = folder.is_relative_to(runtime.cwd)
        return [f"--config-dir={folder.relative_to(runtime.cwd) if inside else folder}", *words]
    if sources:
        words.append(f"hydra.searchpath={written([f'{s.schema}://{s.path}' for s in sources])}")
    return words


def read_job(config: DictConfig, given: Mapping[str, object] = {}) -> Job:
    """The job of a placed config. `given` holds objects that stand in for its groups."""
    runtime = config.hydra.runtime
    folds = dict(_settings_by_fold(config, given))
    settings, record = next(iter(folds.values()))
    repeat_of = ""
    with as_its_job(config):
        environment = {name: os.environ.get(name) for name in config.hydra.job.env_set}
        if settings.folds:
            check_models(folds)
            record = record | {"fold": None, "algo": templated(record["algo"], config, ["fold"])}
            record |= templated({"depends_on": record["depends_on"]}, config, ["fold"])
        if settings.repeat is not None:
            method = templated(record["algo"], config, ["repeat", *(["fold"] if settings.folds else [])])
            repeat_of = digest(runtime.choices.get("algo"), method | {"depends_on": None})[:16]
            if "repeat" not in used_in(config):
                advise("No key holds ${repeat}, as in 'algo.weights=m${repeat}.pt', so all run one model.")
    chosen = runtime.choices
    if chosen.get("hydra/launcher") in LOCAL_LAUNCHERS:
        settings = replace(settings, jobs=settings.jobs or 1)
    typed = cast(list[str], OmegaConf.to_container(config.hydra.overrides.task))
    # Our own YAML files list every key, so that a `++` says nothing there.
    typed = [*flags, *typed] if (flags := _own_configs(config)) else [t.removeprefix("++") for t in typed]
    request = Request(
        chosen.get("algo") or "custom",
        chosen.get("dataset") or "custom",
        chosen.get("experiment"),
        [text for text in typed if not text.startswith("variation=")],
        record,
        "none" if isinstance(settings.degrade, Clean) else chosen.get("degrade") or "custom",
        config.get("variation", ""),
        name=" ".join((settings.name or "").split()),
        repeat=settings.repeat,
        repeat_of=repeat_of,
    )
    by_fold = {fold: own for fold, (own, _) in folds.items()}
    return Job(settings, request, Path(runtime.output_dir), by_fold, environment)
