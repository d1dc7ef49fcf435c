"""Who is best on a dataset, overall and by genre."""

from collections.abc import Sequence

import numpy as np

from ...metrics import HEADLINE, Protocol, best_constant
from ...metrics.accuracy import ACCURACY1, ACCURACY2, ACCURACY3
from ..records.scoring import Scores, mean
from ..records.table import Cell, Rate, Table, number
from .comparison import Comparison

RANKING = "Ranked by Accuracy1 at 4%, then Accuracy2."


def leaderboard(comparison: Comparison) -> Table:
    extras = [_extras(entry.scores) for entry in comparison.entries]
    names = [name for name in extras[0] if any(own[name] is not None for own in extras)]
    rows: list[list[Cell]] = [
        [
            entry.label,
            *(entry.scores.rate(p, interval=True) for p in HEADLINE),
            *(own[name] for name in names),
        ]
        for entry, own in zip(comparison.entries, extras, strict=True)
    ]
    tempo = best_constant(comparison.reference)
    floor = [
        Rate.of(p.hits(comparison.reference, np.full_like(comparison.reference, tempo)), True)
        for p in HEADLINE
    ]
    rows.append([f"floor: always {tempo:g} BPM", *floor, *[None] * len(names)])
    note = (
        f"Percent correct, with 95% Wilson intervals. {RANKING} Failed tracks and missing estimates count as "
        "wrong. The floor is the one tempo with the best Accuracy1, picked on these tracks."
    )
    if "ms a track" in names:
        note += " Time is the median cost of the analysis, without decoding, where it was made."
    columns = ["Run", *(p.title for p in HEADLINE), *names]
    return Table("leaderboard", "Leaderboard", comparison.data, columns, rows, note)


def _extras(scores: Scores) -> dict[str, Cell]:
    return {
        "Failed": scores.count("failed"),
        "No estimate": scores.count("no_estimate"),
        "ms a track": number(scores.seconds, scale=1000),
        **beat_cells(scores, scores.everything),
        "P-score": number(mean(scores.p_scores), 3),
    }


def beat_cells(scores: Scores, mask: np.ndarray) -> dict[str, Cell]:
    names = ("Beat F", "CMLt", "AMLt")
    return {name: number(mean(values[mask]), 3) for name, values in zip(names, scores.beats, strict=True)}


def genre_table(comparison: Comparison, protocol: Protocol) -> Table:
    rows: list[list[Cell]] = [
        [genre, int(mask.sum()), *(entry.scores.rate(protocol, mask) for entry in comparison.entries)]
        for genre, mask in comparison.first.genres_and_total
    ]
    columns = ["Genre", "n", *(entry.label for entry in comparison.entries)]
    return Table(f"genres_{protocol.metric}", f"{protocol.title} by genre", comparison.data, columns, rows)


def merged_table(comparisons: Sequence[Comparison]) -> Table:
    """Every run of a sweep, ranked within its set of tracks. It fits a terminal of 80 columns."""
    at_4_percent = (ACCURACY1, ACCURACY2, ACCURACY3)
    rows: list[list[Cell]] = [
        [
            comparison.title if rank == 1 else None,
            rank,
            entry.label,
            *(entry.scores.rate(p, interval=p != ACCURACY3) for p in at_4_percent),
            entry.scores.count("failed"),
        ]
        for comparison in comparisons
        for rank, entry in enumerate(comparison.entries, 1)
    ]
    columns = ["Dataset", "#", "Run", *(p.title for p in at_4_percent), "Failed"]
    note = " ".join(["Percent correct (95% interval).", RANKING, *(c.note for c in comparisons if c.note)])
    return Table("sweep", "All runs", "; ".join(c.data for c in comparisons), columns, rows, note)
