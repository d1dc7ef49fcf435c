"""Tryfou's Tables 1 and 2, and the comparison of her Figure 4."""

from ..... import metrics
from .....datasets.resources import packaged
from .....metrics.accuracy import ACCURACY1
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
    if entries_of(comparison, "tryfou") or entries_of(comparison, "tryfou_simple"):
        tables.append(_figure_4(comparison, dataset))
    return [without_empty_columns(table) for table in tables if table.rows]


def _figure_4(comparison: Comparison, dataset: str) -> Table:
    """Her method beside its five rivals: scored from their estimates, or else as a published figure."""
    published = packaged("published")
    paper = published["tryfou_2011"]
    rows: list[list[Cell]] = []
    for method, figures in paper["table_2"].items():
        for entry in entries_of(comparison, figures["algo"]):
            rate, figure = entry.scores.rate(ACCURACY1, interval=True), Number(figures[dataset][0], 2)
            rows.append([f"Tryfou, {method.lower()}", entry.label, rate, figure, "Her Table 2"])
    unquoted = []
    for rival, starts in paper["figure_4"].items():
        scored = [
            [rival, entry.label, entry.scores.rate(ACCURACY1, interval=True), None, None]
            for entry in entries_of(comparison, "published")
            if entry.run.request.config["algo"]["system"].startswith(tuple(starts))
        ]
        quoted = [
            [name, None, None, Number(figure, 2), source] for name, figure, source in _quoted(rival, dataset)
        ]
        rows += scored or quoted
        unquoted += [rival] * (not scored and not quoted)
    note = f"Acc1 is measured on these tracks, and a published figure is for all of {dataset}."
    if unquoted:
        note += f" We have no estimates and no source for the contest's figures of {', '.join(unquoted)}."
    columns = ["System", "Run", "Acc1", f"Published on {dataset}", "Source"]
    return Table("tryfou_figure_4", "Tryfou's Figure 4: her rivals", comparison.data, columns, rows, note)


def _quoted(rival: str, dataset: str) -> list[tuple[str, float, str]]:
    published = packaged("published")
    if dataset == "songs":
        entries = published["contest_2004"]["songs"].items()
        return [(name, e["scores"][0], "ISMIR 2004 contest") for name, e in entries if name.startswith(rival)]
    figure = published["tempo_eval"]["ballroom"].get(rival)
    return [(rival, figure, "tempo_eval, not the contest's run")] if figure else []
