"""Nava and Tanaka print no table: tempo and beat scores by genre."""

from dataclasses import replace

from ....records.table import Cell, Table
from ...analysis.comparison import BOTH, Comparison
from ..leaderboard import BEATS, DOWNBEATS, beat_cells
from .verdicts import entries_of, without_empty_columns


def nava_tables(comparison: Comparison) -> list[Table]:
    if not entries_of(comparison, "nava"):
        return []
    return [replace(_by_genre(comparison, percent=False), paper=_by_genre(comparison, percent=True))]


def _by_genre(comparison: Comparison, percent: bool) -> Table:
    rows: list[list[Cell]] = [
        [
            *(entry.label, genre, int(mask.sum())),
            *(entry.scores.rate(protocol, mask) for protocol in BOTH),
            *beat_cells(entry.scores, mask, percent).values(),
        ]
        for entry in entries_of(comparison, "nava")
        for genre, mask in entry.scores.genres_and_total
    ]
    columns = ["Run", "Genre", "n", *(protocol.title for protocol in BOTH), *BEATS, *DOWNBEATS]
    note = "The paper gives no accuracy figure, so there is none to compare with."
    title = "Nava: tempo and beat scores by genre"
    return without_empty_columns(Table("nava_genres", title, comparison.data, columns, rows, note))
