"""`bpmbench`, or `python run.py`: score algorithms on datasets."""

from __future__ import annotations

import argparse
import functools
import os
import shlex
import sys
import textwrap
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import hydra
from hydra._internal.utils import get_args_parser
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from ...datasets import Corpus, DataError, Dataset
from ...metrics.accuracy import ACCURACY1
from .. import runner
from ..cache import Cache
from ..config import read_settings
from ..errors import UsageError
from ..records import RECORD, refuse_finished
from ..run import Request
from ..summary import notice_lines, run_tables
from .exits import plain_exits
from .overrides import for_hydra, left_to_each_job, parse, quoted
from .preflight import CONFIG_PATH, Command, Composer, make_importable

HELP = """\
Score tempo estimators on labelled music.

  {program} algo=alonso dataset=ballroom
  {program} algo=wei dataset=folder dataset.root=/music/loops
  {program} -m algo=alonso,dixon dataset=ballroom,songs       every combination
  {program} -m algo.onset.threshold_scale=1,1.5,2             a parameter sweep
  {program} -m +experiment=alonso_2004                        a paper's own tables

algo=         {algo}
dataset=      {dataset}
+experiment=  {experiment}

data_dir=     the folder of the datasets ($BPMBENCH_DATA, else ./data)
runs_dir=     where run folders go
limit=        a sample of this many tracks across genres, chosen by seed=
jobs=         worker processes (the usable cores)
timeout=      seconds for one track
cache=        true or false, in cache_dir=, up to cache_megabytes=

-m                sweep over comma-separated values
--cfg job         show every key and value of a command, without running it
--config-dir DIR  add your own algo/ and dataset/ configs
--hydra-help      Hydra's other flags"""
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
    from ..terminal import printable, progress_bar, show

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


def main() -> None:
    with plain_exits():
        launch = hydra.main(config_path=CONFIG_PATH, config_name="config", version_base="1.3")(job)
        arguments = get_args_parser().parse_intermixed_args()
        if arguments.config_path:
            raise UsageError("--config-path would replace all the configs: add yours with --config-dir")
        composer = Composer(arguments.config_dir, arguments.config_name)
        if arguments.help:
            return print(_help(composer))
        flags = [word for word in sys.argv[1:] if word not in arguments.overrides]
        overrides = [for_hydra(text, _sweeps(arguments)) for text in arguments.overrides]
        if arguments.cfg or arguments.info or arguments.hydra_help or arguments.shell_completion:
            sys.argv[1:] = [*overrides, *flags]
            return launch()
        command = composer.command(overrides, arguments.multirun)
        _check(command)
        if command.multirun:
            overrides = [left_to_each_job(override) for override in parse(overrides)]
        folder_key = "hydra.sweep.dir" if command.multirun else "hydra.run.dir"
        sys.argv[1:] = [*overrides, f"{folder_key}={quoted(str(command.folder))}", *flags]
        os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then raises a job's error, instead of printing its own
        _launch(launch, command)


def _sweeps(arguments: argparse.Namespace) -> bool:
    return arguments.multirun or any(
        text.lstrip("+").startswith("experiment=") for text in arguments.overrides
    )


def _help(composer: Composer) -> str:
    wrap = functools.partial(textwrap.fill, width=86, initial_indent=" " * 14, subsequent_indent=" " * 14)
    options = {g: wrap(", ".join(composer.options(g))).lstrip() for g in ("algo", "dataset", "experiment")}
    return HELP.format(program="python run.py" if sys.argv[0].endswith(".py") else "bpmbench", **options)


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


def _launch(launch: Callable[[], None], command: Command) -> None:
    from ..pool import stop_workers

    failure = None
    try:
        launch()
    except (UsageError, DataError) as error:
        failure = error  # the other jobs of a sweep have run all the same
    finally:
        stop_workers()
        _corpora.clear()
    for cache in _caches(command):
        cache.prune()
    if command.multirun and any(command.folder.rglob(RECORD)):
        _show_sweep(command.folder)
    if failure:
        raise failure


def _show_sweep(folder: Path) -> None:
    from ..report.comparison import compare
    from ..report.discovery import find_runs
    from ..report.leaderboard import merged_table
    from ..report.papers import experiment_tables
    from ..terminal import show

    comparisons = compare(find_runs([folder], distinct=False)[0], [])
    for comparison in comparisons:
        for table in experiment_tables(comparison):
            show(table)
    show(merged_table(comparisons))
    report = "python report.py" if sys.argv[0].endswith(".py") else "bpmbench-report"
    print(f"For the full comparison: {report} {shlex.quote(str(shown_path(folder)))}")
