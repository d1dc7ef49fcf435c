"""Each run's accuracy in each genre."""

from collections.abc import Iterator

from ....metrics import HEADLINE, Protocol
from ...records.table import Cell, Table, best_of
from ..analysis.comparison import Comparison
from .blocks import Block, Material, Part, Switch


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    if len(comparison.first.genres) > 1:
        yield Part("By genre", [Switch([genre_table(comparison, protocol) for protocol in HEADLINE])])


def genre_table(comparison: Comparison, protocol: Protocol) -> Table:
    rows: list[list[Cell]] = [
        [genre, int(mask.sum()), *(entry.scores.rate(protocol, mask) for entry in comparison.entries)]
        for genre, mask in comparison.first.genres_and_total
    ]
    columns = ["Genre", "n", *(entry.label for entry in comparison.entries)]
    name = f"genres_{protocol.metric}" + "_5_percent" * (protocol.tolerance == "5%")
    best = best_of(rows, ([(i, j) for j in range(2, len(columns))] for i in range(len(rows))))
    title = f"{protocol.title} by genre"
    note = "Percent correct." + " The best in each row is bold." * bool(best)
    return Table(name, title, comparison.data, columns, rows, note, best=best, shaded=True)
