"""The tracks one by one: each run's answer, its kind of error, and labels that look wrong."""

from dataclasses import dataclass

import numpy as np

from ...metrics import consensus_against_label, error_kind
from ..records.table import Cell, Number, Table, number
from .comparison import Comparison


@dataclass(frozen=True)
class TrackList:
    """A row is: id, genre, reference, any consensus against it, and each run's estimate and its kind."""

    labels: list[str]
    rows: list[tuple[str, str, float, float | None, list[tuple[float | None, str]]]]

    @property
    def suspects(self) -> int:
        return sum(row[3] is not None for row in self.rows)


def track_list(comparison: Comparison) -> TrackList:
    entries = comparison.entries
    estimates = np.array([entry.scores.estimate for entry in entries]).T
    kinds = error_kind(comparison.reference[:, None], estimates).tolist()
    voters = _voters(comparison)
    rows = []
    for i, prediction in enumerate(comparison.first.predictions):
        track = prediction.track
        consensus = consensus_against_label(track.bpm, estimates[i, voters].tolist())
        cells = [
            (_rounded(bpm), "failed" if entry.scores.predictions[i].outcome.error else kind)
            for entry, bpm, kind in zip(entries, estimates[i].tolist(), kinds[i], strict=True)
        ]
        rows.append((track.id, track.genre, round(track.bpm, 2), _rounded(consensus), cells))
    return TrackList([entry.label for entry in entries], rows)


def _voters(comparison: Comparison) -> list[int]:
    """The best run of each distinct method: twenty settings of one algorithm are not twenty opinions."""
    voters: dict[tuple[object, ...], int] = {}
    for i, entry in enumerate(comparison.entries):
        config = entry.run.request.config["algo"]
        if entry.run.request.algo != "constant":
            voters.setdefault(tuple(config.get(key) for key in ("_target_", "path", "column", "callable")), i)
    return list(voters.values())


def _rounded(bpm: float) -> float | None:
    return None if np.isnan(bpm) else round(bpm, 2)


def track_table(comparison: Comparison, tracks: TrackList) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            genre,
            Number(bpm, 2),
            number(consensus, 2),
            *(c for e, kind in cells for c in (number(e, 2), kind)),
        ]
        for name, genre, bpm, consensus, cells in tracks.rows
    ]
    runs = (name for label in tracks.labels for name in (label, f"{label} error"))
    return Table(
        "tracks",
        "Tracks",
        comparison.data,
        ["Track", "Genre", "Reference", "Consensus against it", *runs],
        rows,
    )
