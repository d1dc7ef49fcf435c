"""The function that Hydra calls for each job, and what a command shows of its runs."""

from __future__ import annotations

import copy
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, open_dict

from ...metrics.accuracy import ACCURACY1
from ..errors import UsageError, printable
from ..execution.runner import Finished
from ..interface import evaluate_plans
from ..planning.composing import as_its_job, read_job
from ..planning.plan import Plan, Planner
from ..records.folder import RECORD
from ..records.run import STUDIES
from ..records.summary import notice_lines, run_tables
from .terminal import show


@dataclass
class Command:
    """What the hooks of one command share. A launcher's other processes each start with an empty one."""

    typed: Sequence[str] = ()
    sweep_folder: Path | None = None
    planner: Planner = field(default_factory=Planner)
    plans: dict[str, Plan] = field(default_factory=dict)

    def plan(self, config: DictConfig) -> Plan:
        """The plan of a placed config, made only once."""
        if (key := f"{config.hydra.runtime.output_dir} {config.hydra.overrides.task}") not in self.plans:
            with as_its_job(config):
                self.plans[key] = self.planner.plan(read_job(config))
        return self.plans[key]


current = Command()


def begin(typed: Sequence[str]) -> Command:
    global current
    current = Command(typed)
    return current


def job(config: DictConfig) -> float:
    """One run. Returns Accuracy1 at 4%, for sweepers that optimise."""
    whole = copy.copy(config)
    with open_dict(whole):
        whole.hydra = HydraConfig.get()
    [finished] = evaluate_plans([current.plan(whole)])
    return shown(finished)


def shown(finished: Finished | UsageError) -> float:
    if isinstance(finished, UsageError):
        raise finished
    run, scores = finished
    tables = run_tables(run, scores)
    if run.request.experiment in STUDIES:
        tables = []  # a study has a hundred runs, and a table of its own
    for table in tables[-1:] if run.request.experiment else tables:
        show(table)
    if tables and run.readings:
        print(printable("\n".join(run.readings)))
    if lines := notice_lines(run, failures_only=not tables):
        print(printable("\n".join([*lines, "All are listed in notices.csv and predictions.csv."])))
    print(f"Run folder: {_from_here(run.folder)}", flush=True)
    return scores.rate(ACCURACY1).value


def _from_here(path: Path) -> Path:
    here = Path(HydraConfig.get().runtime.cwd) if HydraConfig.initialized() else Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path


def show_sweep(command: Command) -> None:
    folder = command.sweep_folder
    if not (folder and any(folder.rglob(RECORD))):
        return
    from ..report.analysis.discovery import find_runs
    from ..report.sections.terminal import sweep_tables

    runs, notes = find_runs([folder], distinct=False)
    for table in sweep_tables(runs, notes):
        show(table)
    for note in notes:
        print(printable(note))
    if (search := folder / "optimization_results.yaml").exists():
        found = yaml.safe_load(search.read_text(encoding="utf-8"))
        best = " ".join(f"{key}={value}" for key, value in found["best_params"].items())
        print(f"Best of the search, and so optimistic: Acc1 {100 * found['best_value']:.2f} with {best}")
    report = "python report.py" if sys.argv[0].endswith(".py") else "bpmbench-report"
    print(f"For the full comparison: {report} {shlex.quote(str(_from_here(folder)))}")
