"""`algo=external`: estimates made elsewhere, scored like any other."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...algorithms import Estimate
from ...datasets import DataError, Notice, Track
from ...datasets.labels.estimates import match_estimates, read_estimates
from ..records.prediction import Outcome


@dataclass(frozen=True)
class External:
    """`path` is a table, whose `column` holds the tempi, or a folder with a file for each track."""

    path: Path
    column: str | None = None
    encoding: str | None = None

    def outcomes(self, tracks: Sequence[Track], notices: list[Notice]) -> dict[str, Outcome]:
        """An outcome for every track, by id. What did not match goes into `notices`."""
        entries = read_estimates(self.path, self.column, self.encoding, notices)
        matched = match_estimates(tracks, entries, notices)
        if not matched:
            raise DataError(
                f"none of the {len(entries)} estimates in {self.path} matches one track: it has names like "
                f"{entries[0].name!r}, the dataset like {tracks[0].id!r}. Use track ids, paths or base names."
            )
        outcomes = {}
        for track in tracks:
            if entry := matched.get(track.id):
                outcomes[track.id] = Outcome(
                    Estimate(next(iter(entry.tempi), None), entry.tempi), entry.error
                )
            else:
                notices.append(Notice("track without an estimate, counted as wrong", track.id))
                outcomes[track.id] = Outcome(note="no estimate was given for this track")
        return outcomes
