"""What worse audio does to each method."""

from __future__ import annotations

from dataclasses import replace

from ...records.table import Cell, Rate, Table
from ..analysis.comparison import BOTH
from ..analysis.robustness import Ladder, clean_runs, ladders, unchanged
from ..analysis.studies import SCORE_COLUMNS, Study, Variant

UNCHANGED = "Unchanged"


def robustness_tables(study: Study) -> list[Table]:
    """A row for each degradation with a column for each method, then a row for each run."""
    note = (
        "Unchanged is the share of answers within 4% of the clean run's, which needs no label; under a "
        f"change of speed, the clean answer is scaled as the label is.{study.failures}"
    )
    found, clean = ladders(study), clean_runs(study)
    return [_overview(study, found, clean, note), _runs(study, found, clean, note)]


def _overview(study: Study, found: list[Ladder], clean: dict[str, Variant], note: str) -> Table:
    def cell(*rates: Rate | None) -> str:
        return "/".join(replace(rate, digits=0).percent.replace(" ", "") for rate in rates if rate)

    methods = list(study.methods)
    rows: list[list[Cell]] = [
        [
            f"{ladder.degrade} {ladder.setting(values)}",
            *(
                cell(*map(runs[m].scores.rate, BOTH), unchanged(runs[m])) if m in runs else None
                for m in methods
            ),
        ]
        for ladder in found
        for values, runs in ladder.steps
    ]
    if clean:
        cells = [cell(*map(clean[m].plain_scores.rate, BOTH)) if m in clean else None for m in methods]
        rows.insert(0, ["clean", *cells])
    note = f"In percent: {BOTH[0].title} / {BOTH[1].title} / unchanged. {note}"
    return Table("robustness_overview", "Robustness", study.data, ["Audio", *methods], rows, note)


def _runs(study: Study, found: list[Ladder], clean: dict[str, Variant], note: str) -> Table:
    rows: list[list[Cell]] = []
    for method in study.methods:
        if method in clean:
            rows.append([method, "none", None, *clean[method].plain_cells, None])
        rows += [
            [
                method,
                ladder.degrade,
                ladder.setting(values),
                *runs[method].score_cells,
                unchanged(runs[method]),
            ]
            for ladder in found
            for values, runs in ladder.steps
            if method in runs
        ]
    columns = ["Method", "Degradation", "Setting", *SCORE_COLUMNS, UNCHANGED]
    note = f"In percent, with the change from clean audio in points and its paired 95% interval. {note}"
    return Table("robustness", "Robustness: every run", study.data, columns, rows, note)
