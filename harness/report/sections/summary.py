"""The first screen: what the report finds, and every method on every dataset."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....metrics.accuracy import ACCURACY1
from ...records.table import Cell, Number, Position, Rate, Table, best_of, number
from ..analysis.comparison import BOTH, floor_hits
from ..analysis.naming import listed
from ..analysis.overview import Overview
from .blocks import Beside, Chart, Material, Section
from .findings import findings

FLOOR = "best constant"


def sections(material: Material) -> Iterator[Section]:
    if not material.comparisons:
        return
    overview = Overview.of(material.comparisons)
    shown = {entry.run.folder for comparison in overview.columns for entry in comparison.entries}
    others = [run.request for run in material.runs if run.folder not in shown]
    left_out = sum(bool(request.variation or request.degradation) for request in others)
    blocks = [*findings(overview, left_out), summary_table(overview), Chart("summary", (overview,))]
    yield Section("", None, [Beside(blocks)], "Summary", {row.label: row.run for row in overview.rows})


def summary_table(overview: Overview) -> Table:
    measures = [(column, protocol) for column in range(len(overview.columns)) for protocol in BOTH]
    means = BOTH if any(overview.mean(row, ACCURACY1) is not None for row in overview.rows) else ()
    rows: list[list[Cell]] = []
    worse: set[Position] = set()
    for i, row in enumerate(overview.rows):
        rows.append([row.label, *(number(overview.mean(row, p), scale=100) for p in means)])
        for column, protocol in measures:
            if column in row.places and overview.is_behind(row, column, protocol):
                worse.add((i, len(rows[i])))
            rate = overview.entry(row, column).scores.rate(protocol) if column in row.places else None
            rows[i].append(rate and replace(rate, digits=1))
    floor = {(c, p): replace(Rate.of(floor_hits(overview.columns[c], p)), digits=1) for c, p in measures}
    floor_means = (
        Number(100 * float(np.mean([floor[c, p].value for c in overview.averaged]))) for p in means
    )
    rows.append([FLOOR, *floor_means, *floor.values()])
    names = [*(("Mean", p) for p in means), *((overview.columns[c].title, p) for c, p in measures)]
    note = (
        "Percent correct within 4%. Acc2 also accepts 2, 3, 1/2 and 1/3 times the reference. The best in a "
        "column is bold, and \N{DAGGER} marks one significantly below it (McNemar, Holm-corrected). "
        "The best constant always answers one tempo, picked on each dataset."
    )
    if means:
        partly = [overview.columns[column].title for column in overview.averaged]
        note += " The mean weighs each dataset equally"
        note += f": {listed(partly, 12)}." if len(partly) < len(overview.columns) else "."
    return Table(
        "summary",
        "Methods by datasets",
        "; ".join(comparison.data for comparison in overview.columns),
        ["Run", *(f"{group} {protocol.title.removesuffix(' 4%')}" for group, protocol in names)],
        rows,
        note,
        best=best_of(rows, ([(i, j + 1) for i in range(len(rows) - 1)] for j in range(len(names)))),
        worse=frozenset(worse),
        groups={j + 1: group for j, (group, _) in enumerate(names)},
    )
