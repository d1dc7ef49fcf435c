"""Composing every job's config before Hydra starts the first, so that mistakes are met at once."""

from __future__ import annotations

import copy
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import hydra.version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.utils import JobRuntime, setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from ..errors import UsageError, unknown
from ..execution.config import Settings, read_settings
from .overrides import parse

CONFIG_PATH = "pkg://bpmbench.conf"
VERSION_BASE = "1.3"
GROUPS = ("algo", "dataset", "experiment")
LAUNCHER_EXTRAS = {"joblib": "joblib", "submitit_slurm": "slurm", "submitit_local": "slurm"}


@dataclass(frozen=True)
class Command:
    """A checked command line: where it writes, and the settings of each of its jobs."""

    multirun: bool
    folder: Path
    jobs: list[Settings]


def make_importable(*folders: str) -> None:
    """Let `_target_` and `algo.callable` find a user's modules, as they would beside a script."""
    sys.path += [folder for folder in folders if folder not in sys.path]


class Composer:
    """Hydra's composition, with unknown names answered by the valid ones."""

    def __init__(self, config_dir: str | None = None, config_name: str | None = None) -> None:
        hydra.version.setbase(VERSION_BASE)
        setup_globals()
        JobRuntime().set("name", "bpmbench")
        search_path = create_config_search_path(CONFIG_PATH)
        make_importable(str(Path.cwd()))
        if config_dir:
            if not Path(config_dir).is_dir():
                raise UsageError(f"--config-dir {config_dir} is not a folder: check the path")
            make_importable(absolute := os.path.abspath(config_dir))  # noqa: PTH100
            search_path.prepend("command-line", f"file://{absolute}", SearchPathQuery(provider="schema"))
        self.loader = ConfigLoaderImpl(search_path)
        self.parser = OverridesParser.create(self.loader)
        self.config_name = config_name or "config"
        self._composed: dict[tuple[str, ...], tuple[DictConfig, DictConfig]] = {}

    def command(self, overrides: Sequence[str], multirun: bool) -> Command:
        parsed = parse(overrides, self.parser)
        single = [o for o in parsed if not o.is_sweep_override() and not _is_of_a_job(o)]
        whole = self._compose(single)[0]
        multirun = multirun or whole.hydra.mode == RunMode.MULTIRUN
        if not multirun and (swept := next((o for o in parsed if o.is_sweep_override()), None)):
            raise UsageError(f"{swept.input_line} has several values: add -m to sweep over them")
        jobs = [parsed]
        if multirun and whole.hydra.sweeper._target_.endswith("BasicSweeper"):
            preset = [f"{key}={value}" for key, value in (whole.hydra.sweeper.params or {}).items()]
            sweep = parse(preset, self.parser) + [o for o in parsed if not o.is_hydra_override()]
            shared = [o for o in parsed if o.is_hydra_override() and not o.is_sweep_override()]
            try:
                jobs = [
                    shared + parse(job, self.parser) for job in BasicSweeper.split_arguments(sweep, None)[0]
                ]
            except HydraException as error:
                raise UsageError(f"{error}: list the values, or use range(start, stop, step)") from error
        elif multirun:
            jobs = []  # another sweeper chooses its points as it goes
        settings = [self.settings(job) for job in jobs]
        _apply(whole, single)  # in place, which is safe now that every job is composed
        try:
            folder = whole.hydra.sweep.dir if multirun else whole.hydra.run.dir
        except OmegaConfBaseException as error:
            raise UsageError(f"{error.full_key}: {str(error).splitlines()[0]}") from error
        return Command(multirun, Path(str(folder)).expanduser(), settings)

    def settings(self, overrides: Sequence[Override]) -> Settings:
        config = copy.deepcopy(self._compose(overrides)[1])
        _apply(config, overrides)
        return read_settings(config)[0]

    def _compose(self, overrides: Sequence[Override]) -> tuple[DictConfig, DictConfig]:
        """The config with and without Hydra's part, before plain values: a sweep of those composes once."""
        structural = [override for override in overrides if not _is_plain_value(override)]
        key = tuple(override.input_line or "" for override in structural)
        if key not in self._composed:
            for override in structural:
                self._check_choice(override)
            try:
                whole = self.loader.load_configuration(self.config_name, list(key), RunMode.RUN)
            except Exception as error:  # Hydra, OmegaConf or YAML, about the user's overrides or files
                cause = " ".join(str(error).split("Config search path")[0].split())
                raise UsageError(f"the config cannot be composed: {cause[:400]}") from error
            task = OmegaConf.masked_copy(whole, [str(name) for name in whole if name != "hydra"])
            self._composed[key] = whole, task
        return self._composed[key]

    def _check_choice(self, override: Override) -> None:
        group = override.key_or_group
        if group in (*GROUPS, "hydra/launcher") and not override.is_delete():
            choice = str(override.value())
            if choice not in (valid := self.loader.get_group_options(group)):
                if group == "hydra/launcher" and (extra := LAUNCHER_EXTRAS.get(choice)):
                    raise UsageError(
                        f'{choice} needs the `{extra}` extra: pip install ".[{extra}]" in the checkout'
                    )
                raise unknown(group, choice, valid)


def _is_of_a_job(override: Override) -> bool:
    return override.key_or_group.startswith(("algo.", "dataset."))


def _is_plain_value(override: Override) -> bool:
    key = override.get_key_element()
    return not (key in GROUPS or override.is_hydra_override() or key[0] in "+~" or "/" in key or "@" in key)


def _apply(config: DictConfig, overrides: Sequence[Override]) -> None:
    for override in filter(_is_plain_value, overrides):
        node: Any = config
        path = override.key_or_group.split(".")
        for depth, name in enumerate(path):
            keys = [str(key) for key in node.keys()] if isinstance(node, DictConfig) else []  # noqa: SIM118
            if name not in keys:
                prefix = "".join(f"{part}." for part in path[:depth])
                raise unknown(
                    "key", prefix + name, (prefix + k for k in keys if k not in ("_target_", "hydra"))
                )
            node = node._get_node(name)
        with open_dict(config):
            OmegaConf.update(config, override.key_or_group, override.value())
