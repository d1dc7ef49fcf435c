"""Carrying out a checked command through Hydra, and showing what its jobs found."""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import hydra
from hydra._internal.core_plugins import basic_sweeper
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from ...datasets import Corpus, DataError, Dataset
from ...metrics.accuracy import ACCURACY1
from ..errors import UsageError
from ..execution import runner
from ..execution.cache import Cache
from ..execution.config import read_settings
from ..execution.pool import stop_workers
from ..records.folder import RECORD, refuse_finished
from ..records.run import Request
from ..records.summary import notice_lines, run_tables
from ..report.comparison import compare
from ..report.discovery import find_runs
from ..report.leaderboard import merged_table
from ..report.papers import experiment_tables
from .overrides import left_to_each_job, parse, quoted
from .preflight import CONFIG_PATH, VERSION_BASE, Command, make_importable
from .terminal import printable, progress_bar, show

# These start several jobs at once on this machine, so each takes one worker unless told otherwise.
LOCAL_LAUNCHERS = ("joblib", "submitit_local")

_corpora: dict[str, Corpus] = {}


def _load(dataset: Dataset) -> Corpus:
    """Once for each command, so that all the jobs of a sweep see the same tracks and labels."""
    if (key := repr(dataset)) not in _corpora:
        _corpora[key] = dataset.load()
    return _corpora[key]


def job(config: DictConfig) -> float:
    """One run. Returns Accuracy1 at 4%, for sweepers that optimise."""
    context = HydraConfig.get()
    runtime = context.runtime
    make_importable(runtime.cwd, *(s.path for s in runtime.config_sources if s.schema == "file"))
    settings, record = read_settings(config)
    if runtime.choices.get("hydra/launcher") in LOCAL_LAUNCHERS:
        settings = replace(settings, jobs=settings.jobs or 1)
    chosen = (runtime.choices.get(group) for group in ("algo", "dataset"))
    algo, dataset = (name or "custom" for name in chosen)
    typed = [text.removeprefix("++") for text in context.overrides.task]
    request = Request(algo, dataset, runtime.choices.get("experiment"), typed, record)
    plan = runner.plan(settings, _load(settings.dataset))
    with progress_bar(f"{algo} on {dataset}", len(plan.corpus.tracks)) as advance:
        run, scores = runner.execute(plan, request, Path(runtime.output_dir), advance)
    tables = run_tables(run, scores)
    for table in tables[-1:] if request.experiment else tables:
        show(table)
    if lines := notice_lines(run):
        print(printable("\n".join([*lines, "All are listed in notices.csv and predictions.csv."])))
    print(f"Run folder: {shown_path(run.folder)}", flush=True)
    return scores.rate(ACCURACY1).value


def shown_path(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def hand_to_hydra(arguments: list[str]) -> None:
    sys.argv[1:] = arguments
    hydra.main(config_path=CONFIG_PATH, config_name="config", version_base=VERSION_BASE)(job)()


def _check(command: Command) -> None:
    refuse_finished(command.folder)
    if command.multirun:
        for record in command.folder.glob(f"*/{RECORD}"):
            refuse_finished(record.parent)
    for settings in command.jobs:
        runner.plan(settings, _load(settings.dataset))
    for cache in _caches(command):
        if not cache.writable():
            print(
                f"{cache.folder} cannot be written, so nothing will be cached: set cache_dir", file=sys.stderr
            )


def _caches(command: Command) -> set[Cache]:
    return set(filter(None, map(runner.cache_of, command.jobs)))


def carry_out(command: Command, overrides: list[str], flags: list[str]) -> None:
    """Look for every job's data, then let Hydra launch them into the command's folder."""
    if command.multirun:
        overrides = [left_to_each_job(override) for override in parse(overrides)]
    folder = f"hydra.{'sweep' if command.multirun else 'run'}.dir={quoted(str(command.folder))}"
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises a job's error, instead of printing its own
    _corpora.clear()
    _check(command)
    failure = None
    try:
        with _without_second_check():
            hand_to_hydra([*overrides, folder, *flags])
    except (UsageError, DataError) as error:
        failure = error  # the other jobs of a sweep have run all the same
    finally:
        stop_workers()
    for cache in _caches(command):
        cache.prune()
    if command.multirun and any(command.folder.rglob(RECORD)):
        _show_sweep(command.folder)
    if failure:
        raise failure


@contextmanager
def _without_second_check() -> Iterator[None]:
    """Hydra would compose every job once more only to check it, and has no switch for that.

    The preflight has checked them all, and composing a job takes half as long as running a cached one.
    """
    basic_sweeper.BasicSweeper.validate_batch_is_legal = lambda self, batch: None
    try:
        yield
    finally:
        del basic_sweeper.BasicSweeper.validate_batch_is_legal


def _show_sweep(folder: Path) -> None:
    runs, notes = find_runs([folder], distinct=False)
    comparisons = compare(runs, notes)
    for comparison in comparisons:
        for table in experiment_tables(comparison):
            show(table)
    show(merged_table(comparisons))
    for note in notes:
        print(printable(note))
    report = "python report.py" if sys.argv[0].endswith(".py") else "bpmbench-report"
    print(f"For the full comparison: {report} {shlex.quote(str(shown_path(folder)))}")
