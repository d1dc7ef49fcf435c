"""The function that Hydra calls for each job, and what a command shows of its runs."""

from __future__ import annotations

import copy
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf, open_dict

from ...datasets import Notice
from ...metrics.accuracy import ACCURACY1
from ..errors import UsageError, printable
from ..execution.runner import Finished
from ..interface import QUIET_SECONDS, evaluate_plans
from ..planning import advice
from ..planning.composing import as_its_job, read_job
from ..planning.plan import Job, Plan, Planner
from ..records.folder import RECORD
from ..records.prediction import Prediction
from ..records.run import Run, describe
from ..records.scoring import Scores
from ..records.summary import make_up_table, notice_lines, run_tables
from ..records.table import Table
from .terminal import show

MOST_KEPT_PREDICTIONS = 10_000
WHERE_LISTED = "All are listed in notices.csv and predictions.csv."


@dataclass
class Command:
    """What the hooks of one command share. A launcher's other processes each start with an empty one."""

    typed: Sequence[str] = ()
    sweep_folder: Path | None = None
    planner: Planner = field(default_factory=Planner)
    plans: dict[str, Plan] = field(default_factory=dict)
    make_ups: set[str] = field(default_factory=set)  # the data whose make-up has been shown
    made: list[Run] = field(default_factory=list)  # a small sweep's runs, which then need not be read back

    def plan(self, config: DictConfig, job: Job | None = None) -> Plan:
        """The plan of a placed config, made only once. Its `job` may have been read already."""
        if (key := f"{config.hydra.runtime.output_dir} {config.hydra.overrides.task}") not in self.plans:
            with as_its_job(config):
                self.plans[key] = self.planner.plan(job or read_job(config))
        return self.plans[key]


current = Command()


def begin(typed: Sequence[str]) -> Command:
    global current
    current = Command(typed)
    advice.begin()
    return current


def job(config: DictConfig) -> float:
    """One run. Returns Accuracy1 at 4%, for sweepers that optimise."""
    whole = copy.copy(config)
    with open_dict(whole):
        whole.hydra = HydraConfig.get()
    in_sweep = not OmegaConf.is_missing(whole.hydra.job, "num")
    [finished] = evaluate_plans([current.plan(whole)], QUIET_SECONDS if in_sweep else 0.0)
    return shown(finished, in_sweep)


def shown(finished: Finished | UsageError, in_sweep: bool = False) -> float:
    """Show a run, unless it is one of a sweep, which is shown as a whole. Returns its Accuracy1."""
    if isinstance(finished, UsageError):
        raise finished
    run, scores = finished
    if in_sweep and sum(len(other.predictions) for other in (*current.made, run)) <= MOST_KEPT_PREDICTIONS:
        current.made.append(run)
    if not in_sweep or run.request.config["verbose"]:
        *make_up, genres = run_tables(run, scores)
        if make_up and not run.request.experiment:
            _show_make_up(make_up[0])
        show(genres)
        troubles = notice_lines(run)
        _say([*run.readings, *troubles, *([WHERE_LISTED] if troubles else [])])
        print(f"Run folder: {_from_here(run.folder)}", flush=True)
    return scores.rate(ACCURACY1).value


def _show_make_up(table: Table) -> None:
    if (rows := repr(table.text_rows)) not in current.make_ups:
        current.make_ups.add(rows)
        show(table)


def _say(lines: Sequence[str]) -> None:
    if lines:
        print(printable("\n".join(lines)))


def _from_here(path: Path) -> Path:
    here = Path(HydraConfig.get().runtime.cwd) if HydraConfig.initialized() else Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path


def show_sweep(command: Command) -> None:
    """The warnings of all its runs, once each, then its table, and then where it is."""
    folder = command.sweep_folder
    if not (folder and any(folder.rglob(RECORD))):
        return
    from ..report.analysis.discovery import find_runs
    from ..report.sections.terminal import sweep_tables

    all_here = command.made and len(command.made) == len(command.plans)
    runs, notes = (command.made, []) if all_here else find_runs([folder], distinct=False)
    if not any(run.request.config.get("verbose") for run in runs):
        styled = [run for run in runs if run.about.alonso_style and not run.request.experiment]
        _say([*map(_make_up_line, styled[:1]), *_warnings(runs)])
    for table in sweep_tables(runs, notes):
        show(table)
    _say(list(dict.fromkeys(notes)))
    if (search := folder / "optimization_results.yaml").exists():
        found = yaml.safe_load(search.read_text(encoding="utf-8"))
        best = " ".join(f"{key}={value}" for key, value in found["best_params"].items())
        print(f"Best of the search, and so optimistic: Acc1 {100 * found['best_value']:.2f} with {best}")
    report = "python report.py" if sys.argv[0].endswith(".py") else "bpmbench-report"
    print(f"For the full comparison: {report} {shlex.quote(str(_from_here(folder)))}")


def _make_up_line(run: Run) -> str:
    scores = Scores(run.predictions, run.about.genre_order)
    table = make_up_table(scores, describe(run.about, len(run.predictions)))
    genres = ", ".join(f"{genre} {ours} ({theirs})" for genre, ours, _, theirs, _ in table.text_rows)
    return f"{table.title} ({table.data}): {genres}. Published pieces are in brackets."


def _warnings(runs: Sequence[Run]) -> list[str]:
    """How each source was read, and a line for each kind of trouble. What runs share counts once."""
    several = len({run.about.name for run in runs}) > 1
    readings: dict[str, None] = {}
    notices: dict[Notice, None] = {}
    cases: dict[tuple[str, ...], tuple[Prediction, dict[str, None]]] = {}
    for run in runs:
        data = f"{run.about.name}: " if several else ""
        readings |= dict.fromkeys(data + line for line in run.readings)
        notices |= dict.fromkeys(Notice(notice.kind, data + notice.item) for notice in run.notices)
        for p in run.predictions:
            if p.outcome.error or p.outcome.note:
                case = cases.setdefault((data + p.track.id, p.outcome.error, p.outcome.note), (p, {}))
                case[1][run.request.name or run.request.algo] = None
    methods = {run.request.name or run.request.algo for run in runs}
    predictions = [
        replace(p, track=replace(p.track, id=name if set(own) == methods else f"{name} ({', '.join(own)})"))
        for (name, *_), (p, own) in cases.items()
    ]
    troubles = notice_lines(replace(runs[0], predictions=predictions, notices=list(notices)))
    return [*readings, *troubles, *([WHERE_LISTED] if troubles else [])]
