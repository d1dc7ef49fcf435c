"""Each run's accuracy in each genre."""

from collections.abc import Iterator
from dataclasses import replace

from ....metrics import HEADLINE, Protocol
from ...records.table import Cell, Table, best_of
from ..analysis.comparison import Comparison
from .blocks import Block, Material, Part, Switch
from .wording import paper_data, repeats_sentence, sentences

MOST_COLUMNS = 8  # of runs


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    if len(comparison.first.genres) > 1:
        yield Part("By genre", [Switch([genre_table(comparison, protocol) for protocol in HEADLINE])])


def genre_table(comparison: Comparison, protocol: Protocol) -> Table:
    """With many runs, readers get a row for each run and a column for each genre."""
    entries = comparison.entries
    rows: list[list[Cell]] = [
        [genre, int(mask.sum()), *(entry.scores.rate(protocol, mask) for entry in entries)]
        for genre, mask in comparison.first.genres_and_total
    ]
    columns = ["Genre", "n", *(entry.label for entry in entries)]
    name = f"genres_{protocol.metric}" + "_5_percent" * (protocol.tolerance == "5%")
    best = best_of(rows, ([(i, j) for j in range(2, len(columns))] for i in range(len(rows))))
    note = sentences(
        "Percent correct, of n tracks.",
        "The best for each genre is bold." * bool(best),
        repeats_sentence(entries),
    )
    sideways = "Method" * (len(entries) > max(MOST_COLUMNS, len(rows)))
    title = f"{protocol.title} by genre"
    table = Table(name, title, comparison.data, columns, rows, note, best, shaded=True, sideways=sideways)
    in_words = (
        f"Accuracy {protocol.metric[-1]} within {protocol.tolerance} by genre, on {paper_data(comparison)}"
    )
    return replace(table, paper=replace(table, title=in_words, data=""))
