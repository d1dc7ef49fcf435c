"""The tracks one by one: labels that look wrong, clips to listen to, and every answer."""

import math
from collections.abc import Iterator

from ...records.table import Cell, Number, Table, number
from ..analysis.comparison import Comparison
from ..analysis.listening import MOST_CLIPS, Listening, listening
from ..analysis.tracks import TrackList, track_list
from .blocks import Block, Material, Part


def blocks(comparison: Comparison, material: Material) -> Iterator[Block]:
    tracks = track_list(comparison)
    if not comparison.degraded:
        yield Part(f"Doubtful labels ({tracks.suspects})", [doubt_table(comparison, tracks)])
    if material.listen and ((heard := _heard(comparison, tracks, material)).clips or heard.notes):
        yield Part("Listen", [heard])
    if not material.summary:
        yield Part("Tracks", [tracks])


def _heard(comparison: Comparison, tracks: TrackList, material: Material) -> Listening:
    """Each dataset gets an equal share of the clips that the ones before it have left."""
    if comparison.degraded:
        return Listening([], [f"No clips of {comparison.title}: the degraded audio is not kept."])
    position = [other is comparison for other in material.comparisons].index(True)
    waiting = sum(not other.degraded for other in material.comparisons[position:])
    heard = listening(comparison, tracks, math.ceil((MOST_CLIPS - len(material.clips)) / waiting))
    material.clips.extend(heard.clips)
    return heard


def track_table(comparison: Comparison, tracks: TrackList) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            genre,
            Number(bpm, 2),
            number(consensus, 2),
            *(c for e, kind in cells for c in (number(e, 2), kind)),
            str(tracks.doubts.get(i, "")),
        ]
        for i, (name, genre, bpm, consensus, cells) in enumerate(tracks.rows)
    ]
    runs = (name for label in tracks.labels for name in (label, f"{label} error"))
    return Table(
        "tracks",
        "Tracks",
        comparison.data,
        ["Track", "Genre", "Reference", "Consensus against it", *runs, "Doubtful label"],
        rows,
    )


def doubt_table(comparison: Comparison, tracks: TrackList) -> Table:
    rows: list[list[Cell]] = [
        [name, genre, Number(bpm, 2), number(doubt.beats_bpm, 2), number(doubt.consensus_bpm, 2), str(doubt)]
        for i, doubt in tracks.doubts.items()
        for name, genre, bpm, *_ in [tracks.rows[i]]
    ]
    columns = ["Track", "Genre", "Reference", "Tempo of its beats", "Consensus", "Reason"]
    note = (
        "A label is doubtful if it is over 4% from the tempo of its own beats, or if most methods, and at "
        "least three, agree on a tempo that is no metrical relative of it. Every score uses the labels as "
        "they are. Listen before changing one."
    )
    panels = [["Track", "Reference", "Reason"]]
    return Table(
        "doubtful_labels",
        "Labels with evidence against them",
        comparison.data,
        columns,
        rows,
        note,
        panels=panels,
    )
