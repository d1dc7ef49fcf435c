"""Alonso's Tables 1 to 3."""

from .....datasets.resources import packaged
from .....metrics.accuracy import ALONSO
from ....records.summary import make_up_table
from ....records.table import Cell, Number, Table
from ...analysis.comparison import Comparison, Entry
from .verdicts import entries_of


def alonso_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["alonso_2004"]
    methods = paper["methods"]
    entries = [entry for figures in methods.values() for entry in entries_of(comparison, figures.get("algo"))]
    note = (
        "Percent correct under the paper's rule: within 5% of 1/2, 1 or 2 times the estimate. Not the same "
        "data: its 489 excerpts were never published. Our no_sef runs use a stand-in front end, and the "
        f"paper's Scheirer is its authors' own version. {_median_filters(entries, paper['i'])}Source: "
        f"{paper['source']}."
    )
    overall: list[list[Cell]] = []
    for method, figures in methods.items():
        ours = [
            [e.label, e.scores.rate(ALONSO, interval=True)]
            for e in entries_of(comparison, figures.get("algo"))
        ]
        overall += [[method, Number(figures["total"]), *cells] for cells in ours or [[None, None]]]
    by_genre: list[list[Cell]] = [
        [genre, int(mask.sum()), *(entry.scores.rate(ALONSO, mask) for entry in entries)]
        for genre, mask in comparison.first.genres.items()
    ]
    published: list[list[Cell]] = [
        [genre, count, *(Number(figures["genres"][i]) for figures in methods.values())]
        for i, (genre, count) in enumerate(paper["table_1"].items())
    ]
    data = comparison.data
    return [
        make_up_table(comparison.first, data),
        Table(
            "alonso_table_2",
            "Alonso's Table 2",
            data,
            ["Method", "Published", "Our run", "Ours"],
            overall,
            note,
        ),
        Table(
            "alonso_table_3",
            "Alonso's Table 3, ours",
            data,
            ["Genre", "n", *(e.label for e in entries)],
            by_genre,
            note,
        ),
        Table(
            "alonso_table_3_published",
            "Alonso's Table 3, published",
            "the paper's 489 excerpts",
            ["Genre", "n", *methods],
            published,
            paper["remark"],
        ),
    ]


def _median_filters(entries: list[Entry], published: int) -> str:
    """Which i the runs used: a run's name does not show it, and the tables' is not the default."""
    labels: dict[int, list[str]] = {}
    for entry in entries:
        if i := entry.run.request.config["algo"].get("onset", {}).get("median_half_width_frames"):
            labels.setdefault(i, []).append(entry.label)
    ours = [f"{i} in {', '.join(names)}" for i, names in labels.items()]
    return f"The median filter's i is {'; '.join([f'{published} in the paper', *ours])}. "
