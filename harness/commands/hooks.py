"""Our Hydra plugins: a callback that checks a single run, and a sweeper that checks and runs a whole sweep.

Hydra's basic sweeper starts each job before it has looked at the next one's data, and each job would read
every file again. Ours takes its place under the same name, and takes the same keys.
"""

from __future__ import annotations

import importlib
import importlib.util
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.core.utils import run_job
from hydra.experimental.callback import Callback
from hydra.plugins.launcher import Launcher
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig, OmegaConf

from ..errors import UsageError
from ..execution.pool import stop_workers
from ..execution.progress import watching_files
from ..execution.runner import anticipate, execute
from ..interface import check_plans
from ..planning.composing import CONFIG_MODULE, as_its_job, explaining, place, read_job, resolved
from ..planning.plan import Plan
from ..planning.sweeps import Point, points
from ..records.folder import RECORD, refuse_finished
from . import jobs
from .registration import registered

CALLBACK = f"++hydra.callbacks.bpmbench._target_={__name__}.Preflight"


class Refusal(BaseException):
    """Carries an error out of a callback, where Hydra would turn any Exception into a warning."""

    def __init__(self, error: Exception) -> None:
        self.error = error


def _is_apart(config: DictConfig) -> bool:
    """Whether the job has a folder or an environment of its own, and so needs workers of its own."""
    return bool(config.hydra.job.chdir or config.hydra.job.env_set)


class Preflight(Callback):
    """Meets a mistake before Hydra makes a folder."""

    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        try:
            place(config)
            job = read_job(config)
            if not _is_apart(config):
                anticipate(job)
            plan = jobs.current.plan(config, job)
            with as_its_job(config):
                check_plans([plan])
        except Exception as error:
            raise Refusal(error) from error

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        try:
            folder = Path(resolved(config, "hydra.sweep.dir")).absolute()
            for finished in (folder, *(record.parent for record in folder.glob(f"*/{RECORD}"))):
                refuse_finished(finished)
        except Exception as error:
            raise Refusal(error) from error
        jobs.current.sweep_folder = folder


class TrackSweeper(Sweeper):
    """Plans every job first. Unless another launcher was chosen, it then runs them all, track by track."""

    def __init__(self, max_batch_size: int | None = None, params: object = None) -> None:
        self.max_batch_size = max_batch_size if max_batch_size and max_batch_size > 0 else None

    def setup(self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig) -> None:
        self.context, self.task_function, self.whole = hydra_context, task_function, config

    def sweep(self, arguments: list[str]) -> None:
        command, loader = jobs.current, self.context.config_loader
        typed = [text[2:] if text[2:] in command.typed else text for text in arguments]
        compose = explaining(lambda overrides: loader.load_sweep_config(self.whole, list(overrides)))
        launched = self.whole.hydra.runtime.choices["hydra/launcher"] != "basic"
        found, asked, apart = [], [], False
        for point in points(self.whole, OverridesParser.create(loader).parse_overrides(typed), compose):
            place(point.config, len(found))
            apart = apart or _is_apart(point.config)
            found.append(point)
            asked.append(read_job(point.config))
            if not (launched or apart):
                anticipate(asked[-1])
        if not found:
            raise UsageError("this sweep has no job to run: check its values")
        # Every config is checked before any dataset is loaded, which may mean a download.
        plans = [command.plan(point.config, job) for point, job in zip(found, asked, strict=True)]
        with as_its_job(found[0].config):
            check_plans(plans)
        (folder := Path(self.whole.hydra.sweep.dir)).mkdir(parents=True, exist_ok=True)
        OmegaConf.save(self.whole, folder / "multirun.yaml")
        if launched or apart:
            stop_workers()  # the one that checked the imports may hold a model
        if launched and any(plan.job.settings.shards for plan in plans):
            self._in_shards(found, plans)
        elif launched or apart:
            self._launch(found, plans)
        else:
            self._together(found, plans)

    def _together(self, found: Sequence[Point], plans: Sequence[Plan]) -> None:
        together = execute(plans)
        failures: list[Exception] = []  # of the sweep itself, or of one job in which every track failed
        stopped = False

        def finish(_: DictConfig) -> float:
            nonlocal stopped
            finished = None
            try:
                return jobs.shown(finished := next(together), in_sweep=True)
            except Exception as error:
                failures.append(error)
                stopped = error is not finished
                raise

        with closing(together):
            for point in found:
                run_job(finish, point.config, "hydra.sweep.dir", "hydra.sweep.subdir", self.context)
                if stopped:
                    raise failures[-1]
        if failures:
            raise failures[0]

    def _launcher(self, task_function: TaskFunction) -> Launcher:
        return Plugins.instance().instantiate_launcher(self.context, task_function, self.whole)

    def _launch(self, found: Sequence[Point], plans: Sequence[Plan]) -> None:
        launcher, size = self._launcher(self.task_function), self.max_batch_size or len(found)
        with watching_files("runs", [plan.job.folder / RECORD for plan in plans]):
            for first in range(0, len(found), size):
                for result in launcher.launch(
                    [point.overrides for point in found[first : first + size]], first
                ):
                    _ = result.return_value  # raises the job's error

    def _in_shards(self, found: Sequence[Point], plans: Sequence[Plan]) -> None:
        from .sharding import in_shards

        failures = []
        overrides = [point.overrides for point in found]
        for finished in in_shards(plans, overrides, self.whole, self._launcher, self.max_batch_size):
            if isinstance(finished, UsageError):
                failures.append(str(finished))
            else:
                jobs.shown(finished, in_sweep=True)
        if failures:
            raise UsageError(
                "\n".join(dict.fromkeys(line for text in failures for line in text.splitlines()))
            )


@dataclass
class _SweeperConfig:
    _target_: str
    max_batch_size: int | None = None
    params: dict[str, str] | None = None


def install() -> None:
    importlib.import_module(CONFIG_MODULE)  # `--info` copies the store before Hydra would import our schemas
    store = ConfigStore.instance()
    store.store("basic", _SweeperConfig(registered(TrackSweeper)), group="hydra/sweeper", provider="bpmbench")
    if importlib.util.find_spec("optuna") and "optuna.yaml" in store.list("hydra/sweeper"):
        # A job returns Accuracy1, and this sweeper's own default is to minimise.
        optuna = importlib.import_module("hydra_plugins.hydra_optuna_sweeper.config")
        direction = ("direction", Any, field(default=optuna.Direction.maximize))
        node = make_dataclass("Maximising", [direction], bases=(optuna.OptunaSweeperConf,))
        store.store("optuna", node, group="hydra/sweeper", provider="bpmbench")
