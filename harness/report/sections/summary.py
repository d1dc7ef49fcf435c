"""The first screen: what the report finds, and every method on every dataset."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....metrics.accuracy import ACCURACY1
from ...records.table import Cell, Number, Position, Rate, Table, best_of
from ..analysis.comparison import BOTH, floor_hits
from ..analysis.identity import training_of
from ..analysis.naming import listed
from ..analysis.overview import Overview
from .blocks import Beside, Block, Chart, Finding, Material, Section
from .findings import findings
from .provenance import mixed_row_warnings
from .wording import (
    CONSTANT,
    MARKS,
    name_of_test,
    paper_title,
    repeats_sentence,
    sentences,
    short,
    training_sentence,
)

FLOOR = "best constant"
BESIDE_LETTERS = 110  # a wider table gets the page's whole width, below the figure


def sections(material: Material) -> Iterator[Section]:
    if not material.comparisons:
        return
    overview = Overview.of(material.comparisons)
    shown = {entry.run.folder for comparison in overview.columns for entry in comparison.entries}
    others = [run.request for run in material.runs if run.folder not in shown]
    left_out = sum(bool(request.variation or request.degradation) for request in others)
    blocks: list[Block] = [Finding("Caution", text) for text in mixed_row_warnings(material.runs)]
    blocks += findings(overview, left_out)
    table, chart = summary_table(overview), Chart("summary", (overview,))
    letters = sum(3 + max(map(len, column)) for column in zip(*table.shown[0].text_rows, strict=True))
    blocks = (
        [Beside([*blocks, table, chart])] if letters <= BESIDE_LETTERS else [Beside([*blocks, chart]), table]
    )
    yield Section("", None, blocks, "Summary", {row.label: row.run for row in overview.rows})


def summary_table(overview: Overview) -> Table:
    comparisons = overview.columns
    measures = [(column, protocol) for column in range(len(comparisons)) for protocol in BOTH]
    means = BOTH if any(overview.mean(row, ACCURACY1) is not None for row in overview.rows) else ()
    rows: list[list[Cell]] = []
    worse: set[Position] = set()
    marks: dict[Position, str] = {}
    for i, row in enumerate(overview.rows):
        rows.append([row.label, *(overview.mean_cell(row, p) for p in means)])
        for column, protocol in measures:
            at, entry = (i, len(rows[i])), overview.entry(row, column) if column in row.places else None
            rows[i].append(entry and replace(entry.scores.rate(protocol), digits=1))
            if entry and overview.is_behind(row, column, protocol):
                worse.add(at)
            if entry and protocol == ACCURACY1 and training_of(entry.run) in MARKS:
                marks[at] = MARKS[training_of(entry.run)]
    floor = {(c, p): replace(Rate.of(floor_hits(comparisons[c], p)), digits=1) for c, p in measures}
    floor_means = (
        Number(100 * float(np.mean([floor[c, p].value for c in overview.averaged]))) for p in means
    )
    rows.append([FLOOR, *floor_means, *floor.values()])
    best = best_of(rows, ([(i, j) for i in range(len(rows) - 1)] for j in range(1, len(rows[0]))))

    def table(corner: str, titles: Sequence[str]) -> Table:
        names = [*(("Mean", p) for p in means), *((titles[c], p) for c, p in measures)]
        columns = [corner, *(f"{group} {short(protocol)}" for group, protocol in names)]
        groups = {j: group for j, (group, _) in enumerate(names, 1)}
        return Table("summary", "", "", columns, rows, "", best, frozenset(worse), groups, marks=marks)

    entries = [overview.entry(row, column) for row in overview.rows for column in row.places]
    partly = means and len(overview.averaged) < len(comparisons)
    key = sentences(
        "Bold is best." * bool(best),
        f"\N{DAGGER}: significantly below it ({name_of_test(entries)}, Holm-corrected)." * bool(worse),
        repeats_sentence(entries),
        training_sentence(marks),
    )
    over = f": {listed([comparisons[column].title for column in overview.averaged], 12)}" if partly else ""
    mean_note = f"The mean weighs each dataset equally{over}." * bool(means)
    paper = replace(
        table("Method", ["\n".join(paper_title(c)) for c in comparisons]),
        title="Accuracy 1 and 2 in percent, within 4%",
        rows=[*rows[:-1], [CONSTANT, *rows[-1][1:]]],
        note=sentences(key, mean_note * bool(partly)),
    )
    note = sentences(
        "Percent correct within 4%. Acc2 also accepts 2, 3, 1/2 and 1/3 times the reference.",
        key,
        "These say whether a method has learnt from that dataset." * bool(marks),
        "The best constant always answers the one tempo that scores best on that dataset.",
        mean_note,
    )
    whole = table("Run", [comparison.title for comparison in comparisons])
    data = "; ".join(comparison.data for comparison in comparisons)
    return _with_training(
        replace(whole, title="Methods by datasets", data=data, note=note, paper=paper), overview
    )


def _with_training(table: Table, overview: Overview) -> Table:
    """The CSV file has no marks, so it gets a column for each dataset on which a run's training is known."""
    statuses = {
        f"{comparison.title} training": [
            training_of(overview.entry(row, column).run) if column in row.places else ""
            for row in overview.rows
        ]
        for column, comparison in enumerate(overview.columns)
    }
    if not (known := {name: [*own, ""] for name, own in statuses.items() if any(own)}):
        return table
    rows = [[*row, *more] for row, *more in zip(table.rows, *known.values(), strict=True)]
    return replace(table, columns=[*table.columns, *known], rows=rows, panels=[table.columns])
