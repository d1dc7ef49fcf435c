"""The Python interface, through which the commands go too."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from .errors import UsageError, warn
from .records.folder import read_run
from .records.result import Result

if TYPE_CHECKING:
    import numpy as np

    from ..algorithms import Estimator
    from ..datasets import Dataset
    from ..datasets.audio.degradation import Degradation
    from .execution.runner import Finished
    from .planning.given import Given
    from .planning.plan import Plan

Algo: TypeAlias = "str | Estimator | Given | Callable[[np.ndarray, float], Any]"
Data: TypeAlias = "str | Dataset"
Degrade: TypeAlias = "str | Degradation"
Folder: TypeAlias = "str | os.PathLike[str]"

QUIET_SECONDS = 5.0  # a notebook gets no lines of progress for a run that is over at once


@overload
def evaluate(  # pyright: ignore[reportOverlappingOverload]
    algo: Algo | None = None,
    dataset: Data | None = None,
    *,
    degrade: Degrade | None = None,
    experiment: None = None,
    config_dir: str | Path | None = None,
    **keys: object,
) -> Result: ...
@overload
def evaluate(
    algo: Algo | Sequence[Algo] | None = None,
    dataset: Data | Sequence[Data] | None = None,
    *,
    degrade: Degrade | Sequence[Degrade] | None = None,
    experiment: str | None = None,
    config_dir: str | Path | None = None,
    **keys: object,
) -> list[Result]: ...
def evaluate(
    algo: object = None,
    dataset: object = None,
    *,
    degrade: object = None,
    experiment: str | None = None,
    config_dir: str | Path | None = None,
    **keys: object,
) -> Result | list[Result]:
    """Score `algo` on `dataset` and write a run folder, as `python run.py` does.

    Each of `algo`, `dataset` and `degrade` is a config's name or an object, and `algo` may also be any
    `f(samples, sample_rate)`. With a list of them, a list for `repeat`, or an `experiment`, the result is a
    list of every combination's run. `keys` are the config's other keys, with its defaults: `limit=20`,
    `name="Ours"`, `folds="8-folds.split"`, `repeat=[0, 1, 2]`, `**{"degrade.snr_db": 5}`.

    A mistake raises UsageError, or DataError if it is in the data, before any audio is analysed.
    """
    from .execution.pool import stop_workers
    from .planning import advice
    from .planning.arguments import jobs_of
    from .planning.plan import Planner

    asked = {"algo": algo, "dataset": dataset, "degrade": degrade}
    lists = {group: list(value) for group, value in asked.items() if isinstance(value, list | tuple)}
    if isinstance(repeats := keys.get("repeat"), list | tuple | range):
        keys["repeat"] = lists["repeat"] = list(repeats)
    if "depends_on" in keys:
        keys["algo.depends_on"] = keys.pop("depends_on")
    if empty := [group for group, values in lists.items() if not values]:
        raise UsageError(f"{empty[0]} is an empty list: give at least one")
    groups = {group: lists.get(group, [value]) for group, value in asked.items() if value is not None}
    sweep = bool(lists or experiment)
    advice.begin()
    jobs = jobs_of(groups, {"experiment": experiment, **keys} if experiment else keys, sweep, config_dir)
    planner = Planner()
    try:
        done = [
            one if isinstance(one, UsageError) else Result(one[0].folder)
            for one in evaluate_plans([planner.plan(job) for job in jobs], QUIET_SECONDS)
        ]
    finally:
        stop_workers()  # the next call's workers import the code as it is by then
    if failures := [one for one in done if isinstance(one, UsageError)]:
        raise failures[0]
    results = [one for one in done if isinstance(one, Result)]
    return results if sweep else results[0]


def evaluate_plans(
    plans: Sequence[Plan], quiet_seconds: float = 0.0
) -> Generator[Finished | UsageError, None, None]:
    """`evaluate` for jobs that are composed and checked already: each one's run, or why it has none."""
    from .execution.runner import execute

    check_plans(plans)
    return execute(plans, quiet_seconds)


def check_plans(plans: Sequence[Plan]) -> None:
    """Raise for the mistakes that show only between jobs, or only in a worker. Then give any advice."""
    from .execution.batch import check_imports
    from .planning import advice

    folders = [plan.job.folder for plan in plans]
    if len(set(folders)) < len(folders):
        twice = max(folders, key=folders.count)
        raise UsageError(f"several jobs would write to {twice}: put ${{hydra.job.num}} in hydra.sweep.subdir")
    check_imports([part.method for plan in plans for part in plan.parts])
    advice.give()


def load_run(folder: Folder) -> Result:
    """The finished run in `folder`, of this or any earlier release; raises UsageError if there is none."""
    path = Path(folder).expanduser().absolute()
    if not path.is_dir():
        raise UsageError(f"{folder} is not a folder: name a run folder")
    read_run(path)
    return Result(path)


def write_report(
    runs: Result | Folder | Iterable[Result | Folder],
    out: Folder = "reports/latest",
    *,
    summary: bool = False,
    listen: bool = False,
    cite: bool = False,
) -> Path:
    """Write a comparison of `runs` into the folder `out`, as `python report.py` does, and return its page.

    Each is a result, a run folder, or a parent, of which the newest run of each configuration is used.
    With `cite`, the LaTeX tables cite each method.
    """
    from .report.analysis.discovery import find_runs
    from .report.building import build_report

    several = [runs] if isinstance(runs, Result | str | os.PathLike) else list(runs)
    if not several:
        raise UsageError("there is no run to report: give results or run folders")
    found, notes = find_runs([r.folder if isinstance(r, Result) else Path(r).expanduser() for r in several])
    page = build_report(found, notes, Path(out).expanduser(), summary, listen, cite)
    for note in notes:
        warn(note)
    return page
