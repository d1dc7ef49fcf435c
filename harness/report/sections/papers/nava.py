"""Nava and Tanaka print no table: tempo and beat scores by genre."""

from .....metrics.accuracy import ACCURACY1, ACCURACY2
from ....records.table import Cell, Table
from ...analysis.comparison import Comparison
from ..leaderboard import beat_cells
from .verdicts import entries_of, without_empty_columns


def nava_tables(comparison: Comparison) -> list[Table]:
    rows: list[list[Cell]] = [
        [
            e.label,
            genre,
            int(mask.sum()),
            e.scores.rate(ACCURACY1, mask),
            e.scores.rate(ACCURACY2, mask),
            *beat_cells(e.scores, mask).values(),
        ]
        for e in entries_of(comparison, "nava")
        for genre, mask in e.scores.genres_and_total
    ]
    columns = ["Run", "Genre", "n", ACCURACY1.title, ACCURACY2.title, "Beat F", "CMLt", "AMLt"]
    note = "The paper gives no accuracy figure, so there is none to compare with."
    table = Table("nava_genres", "Nava: tempo and beat scores by genre", comparison.data, columns, rows, note)
    return [without_empty_columns(table)] if rows else []
