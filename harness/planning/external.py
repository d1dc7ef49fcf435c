"""`algo=external`: estimates made elsewhere, scored like any other."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...algorithms import Estimate
from ...datasets import Corpus, DataError, Notice, Track
from ...datasets.labels.estimates import Entry, match_estimates, read_estimates
from ...datasets.labels.jams import check_annotation
from ..records.prediction import Outcome
from .given import Answers, Given

SUSPICIOUS_COUNT = 10  # no estimator is exactly right on this many tracks


@dataclass(frozen=True)
class External(Given):
    """`path` is a table, whose `column` holds the tempi, or a folder with files for each track.

    `annotation` picks one of each JAMS file's; `file_column` names an unusual column of paths.
    """

    path: Path
    column: str | None = None
    encoding: str | None = None
    annotation: int | None = None
    file_column: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).expanduser())
        check_annotation(self.annotation)

    def answers(self, corpus: Corpus) -> Answers:
        notices: list[Notice] = []
        return Answers(self.outcomes(corpus.tracks, notices), notices)

    def outcomes(self, tracks: Sequence[Track], notices: list[Notice]) -> dict[str, Outcome]:
        """An outcome for every track, by id. What did not match goes into `notices`."""
        entries = read_estimates(
            self.path, self.column, self.encoding, notices, self.file_column, self.annotation
        )
        matched = match_estimates(tracks, entries, notices)
        if not matched:
            raise DataError(
                f"none of the {len(entries)} estimates in {self.path} matches one track: it has names like "
                f"{entries[0].name!r}, the dataset like {tracks[0].id!r}. Use track ids, paths or base names."
            )
        if all(entry.error for entry in matched.values()):
            raise DataError(f"no estimate in {self.path} can be used. {next(iter(matched.values())).error}")
        outcomes = {}
        for track in tracks:
            if entry := matched.get(track.id):
                outcomes[track.id] = _outcome(entry, track)
            else:
                notices.append(Notice("track without an estimate, counted as wrong", track.id))
                outcomes[track.id] = Outcome(note="no estimate was given for this track")
        if len(tracks) >= SUSPICIOUS_COUNT and all(outcomes[t.id].estimate.bpm == t.bpm for t in tracks):
            cure = "are these the labels? If so, name the estimates with algo.column or algo.path"
            notices.append(Notice("estimates that equal every label", f"{self.path.name}: {cure}"))
        return outcomes


def _outcome(entry: Entry, track: Track) -> Outcome:
    beats = entry.beats
    # A tracker counts from the start of the file, the reference from the excerpt's.
    if beats and track.excerpt:
        beats = track.excerpt.times_within(beats)
    note = "tempo taken from its beats" if entry.tempi and not entry.stated else ""
    return Outcome(Estimate(next(iter(entry.tempi), None), entry.tempi, beats), entry.error, note=note)
