"""Tryfou's Tables 1 and 2."""

from ..... import metrics
from .....datasets.resources import packaged
from ....records.table import Cell, Number, Rate, Table
from ...analysis.comparison import Comparison
from .verdicts import beside, entries_of, same_data, verdict, without_empty_columns


def tryfou_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["tryfou_2011"]
    source = f"{paper['remark']} Source: {paper['source']}."
    same, sentence = same_data(comparison, "ballroom")
    ranks: list[list[Cell]] = []
    for entry in entries_of(comparison, "tryfou_simple"):
        hits = metrics.hits_by_rank(
            comparison.reference, [p.outcome.estimate.candidates for p in entry.scores.predictions]
        )
        for rank, (each, cumulative) in enumerate(zip(*paper["table_1"].values(), strict=True)):
            so_far = Rate.of(hits[:, : rank + 1].sum(axis=1), interval=True)
            ours = [entry.label, f"T{rank + 1}", Rate.of(hits[:, rank]), Number(each, 2)]
            ranks.append([*ours, so_far, Number(cumulative, 2), verdict(entry, so_far, cumulative, same)])
    columns = [
        "Run",
        "Winning tempo",
        "Acc1",
        "Published on ballroom",
        "Cumulative",
        "Published cumulative",
        "Verdict",
    ]
    tables = [
        Table("tryfou_table_1", "Tryfou's Table 1", comparison.data, columns, ranks, f"{sentence} {source}")
    ]

    dataset = "songs" if comparison.entries[0].run.request.dataset == "songs" else "ballroom"
    same, sentence = same_data(comparison, dataset)
    rows: list[list[Cell]] = []
    for method, figures in paper["table_2"].items():
        for entry in entries_of(comparison, figures["algo"]):
            rows += [[method, *row] for row in beside(entry, figures[dataset], same)]
    columns = ["Method", "Run", "Measure", "Ours", f"Published on {dataset}", "Verdict"]
    tables.append(
        Table("tryfou_table_2", "Tryfou's Table 2", comparison.data, columns, rows, f"{sentence} {source}")
    )
    return [without_empty_columns(table) for table in tables if table.rows]
