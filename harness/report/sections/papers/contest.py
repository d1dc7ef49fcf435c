"""The entries of the ISMIR 2004 contest."""

from .....datasets.resources import packaged
from .....metrics.accuracy import ACCURACY1, ACCURACY2
from ....records.table import Cell, Number, Table
from ...analysis.comparison import Comparison
from .verdicts import beside, entries_of, same_data, without_empty_columns


def contest_tables(comparison: Comparison) -> list[Table]:
    """On Songs, the entries of the ISMIR 2004 contest."""
    if comparison.entries[0].run.request.dataset != "songs":
        return []
    contest = packaged("published")["contest_2004"]
    same, sentence = same_data(comparison, "songs")
    rows: list[list[Cell]] = []
    for name, figures in contest["songs"].items():
        ours = [
            row
            for entry in entries_of(comparison, figures.get("algo"))
            for row in beside(entry, figures["scores"], same)
        ]
        alone = [
            [None, p.title, None, Number(s, 2), None]
            for p, s in zip((ACCURACY1, ACCURACY2), figures["scores"], strict=True)
        ]
        rows += [[name, *row] for row in ours or alone]
    columns = ["Contest entry", "Our run", "Measure", "Ours", "Published", "Verdict"]
    note = f"{sentence} {contest['remark']} Source: {contest['source']}."
    return [
        without_empty_columns(
            Table("contest_2004", "The ISMIR 2004 contest", comparison.data, columns, rows, note)
        )
    ]
