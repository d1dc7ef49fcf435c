"""Who is best on a dataset, overall and by genre."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ....metrics import HEADLINE, best_constant
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.scoring import Scores, mean
from ...records.table import Cell, Difference, Number, Rate, Table, best_of, number
from ..analysis.comparison import Comparison, Entry, floor_hits
from ..analysis.significance import Standing, too_small
from .blocks import Block, Material

RANKING = "Ranked by Accuracy1 at 4%, then Accuracy2."
RANGE, OUTSIDE = "Tempo range", "Labels outside %"


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    if comparison.note:
        yield comparison.note
    yield leaderboard(comparison)
    yield from _left_out(comparison)


def leaderboard(comparison: Comparison) -> Table:
    """Its first panel ranks the runs, and the second has every other measure."""
    entries, tempo = comparison.entries, best_constant(comparison.reference)
    records: list[dict[str, Cell]] = [
        {
            "Run": entry.label,
            **{p.title: entry.scores.rate(p, interval=True) for p in HEADLINE},
            **_extras(entry.scores),
            **_range_cells(entry),
        }
        for entry in entries
    ]
    floor = {p.title: Rate.of(floor_hits(comparison, p), interval=True) for p in HEADLINE}
    records.append({"Run": f"floor: always {tempo:g} BPM", **floor})
    ranking = ["Run"]
    for protocol in (ACCURACY1, ACCURACY2):
        group, gap = (f"{protocol.title} {word}" for word in ("group", "from leader"))
        ranking += [protocol.title, group, gap]
        standing = Standing.of(comparison, protocol)
        for i, letters in enumerate(standing.letters if len(entries) > 1 else ()):
            difference = Difference.of(standing.hits[i], standing.hits[standing.leader])
            records[i] |= {group: letters, gap: None if i == standing.leader else difference}
    columns = [name for name in records[0] if any(record.get(name) is not None for record in records)]
    ranking = [name for name in (*ranking, RANGE, OUTSIDE) if name in columns]
    rows = [[record.get(name) for name in columns] for record in records]
    measures = ([(i, j) for i in range(len(entries))] for j in range(1, 1 + len(HEADLINE)))
    return Table(
        "leaderboard",
        "Leaderboard",
        comparison.data,
        columns,
        rows,
        _note(comparison, columns),
        best=best_of(rows, measures),
        groups={
            i: protocol.title
            for i, name in enumerate(columns)
            for protocol in (ACCURACY1, ACCURACY2)
            if name.startswith(protocol.title) and len(entries) > 1
        },
        panels=[ranking, ["Run", *(name for name in columns if name not in ranking)]],
    )


def _note(comparison: Comparison, columns: Sequence[str]) -> str:
    parts = [
        f"Percent correct, with 95% Wilson intervals. {RANKING} Failed tracks and missing estimates count as "
        "wrong. The floor is the one tempo with the best Accuracy1, picked on these tracks."
    ]
    if len(comparison.entries) > 1:
        parts.append(
            "Runs that share a letter do not differ significantly (McNemar, Holm-corrected). The difference "
            "from the leader has a paired 95% interval, which is not corrected."
        )
    if RANGE in columns:
        parts.append("A range is the method's own, or was set and then searched, or moved into by octaves.")
    if "ms a track" in columns:
        parts.append("Time is the median cost of the analysis, without decoding, where it was made.")
    return " ".join(filter(None, [*parts, too_small(comparison)]))


def _range_cells(entry: Entry) -> dict[str, Cell]:
    if (bounds := entry.run.tempo_range) is None:
        return {RANGE: None, OUTSIDE: None}
    outside = (entry.scores.reference < bounds.low) | (entry.scores.reference > bounds.high)
    return {
        RANGE: f"{bounds.low:.4g}-{bounds.high:.4g}, {bounds.how}",
        OUTSIDE: Number(100 * float(outside.mean())),
    }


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


def _left_out(comparison: Comparison) -> Iterator[str]:
    """Each kind of notice with its count, once for all the runs that have it."""
    runs: dict[str, list[str]] = {}
    for entry in comparison.entries:
        for kind, count in Counter(notice.kind for notice in entry.run.notices).items():
            runs.setdefault(f"{kind} ({count})", []).append(entry.label)
    notes = [
        text + f" for {', '.join(labels)}" * (len(labels) < len(comparison.entries))
        for text, labels in runs.items()
    ]
    if notes:
        yield f"Listed in each run's notices.csv: {'; '.join(notes)}."
