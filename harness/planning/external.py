"""`algo=external`: estimates made elsewhere, scored like any other."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...algorithms import Estimate
from ...datasets import AudioError, Corpus, DataError, Notice, Track
from ...datasets.audio.decoding import duration_seconds
from ...datasets.labels.checks import Implausible, check_beats, is_usual, question_sixty
from ...datasets.labels.estimates import Entry, match_estimates, read_estimates, refuse_the_labels
from ...datasets.labels.hints import Hints
from ...pulse import tempo_of_beats
from ..records.prediction import Outcome
from .given import Answers, Given


@dataclass(frozen=True)
class External(Given):
    """`path` is a table, whose `column` holds the tempi, or a folder with files for each track.

    `annotation` picks one of each JAMS file's; `file_column` names an unusual column of paths. `beat_column`
    and `beat_unit` settle where a beat file has its times, and in what unit.
    """

    path: Path
    column: str | None = None
    encoding: str | None = None
    annotation: int | None = None
    file_column: str | None = None
    beat_column: str | None = None
    beat_unit: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).expanduser())
        Hints("algo", self.annotation, self.beat_column, self.beat_unit)

    def answers(self, corpus: Corpus) -> Answers:
        notices: list[Notice] = []
        return Answers(self.outcomes(corpus.tracks, notices), notices)

    def outcomes(self, tracks: Sequence[Track], notices: list[Notice]) -> dict[str, Outcome]:
        """An outcome for every track, by id. What did not match goes into `notices`."""
        keys = self.file_column, self.annotation, self.beat_column, self.beat_unit
        entries = read_estimates(self.path, self.column, self.encoding, notices, *keys)
        matched = match_estimates(tracks, entries, notices)
        if not matched:
            raise DataError(
                f"none of the {len(entries)} estimates in {self.path} matches one track: it has names like "
                f"{entries[0].name!r}, the dataset like {tracks[0].id!r}. Use track ids, paths or base names."
            )
        if all(entry.error for entry in matched.values()):
            raise DataError(f"no estimate in {self.path} can be used. {next(iter(matched.values())).error}")
        refuse_the_labels(self.path, tracks, matched, notices)
        if self.path.is_dir():
            question_sixty([e.tempi[0] for e in matched.values() if e.tempi], self.path.name, notices)
        outcomes = {}
        for track in tracks:
            if entry := matched.get(track.id):
                outcomes[track.id] = _outcome(entry, track, notices)
            else:
                notices.append(Notice("track without an estimate, counted as wrong", track.id, track.id))
                outcomes[track.id] = Outcome(note="no estimate was given for this track")
        return outcomes


def _outcome(entry: Entry, track: Track, notices: list[Notice]) -> Outcome:
    if entry.error:
        return Outcome(error=entry.error)
    seconds = None
    with suppress(AudioError):  # the length is only for the check
        seconds = duration_seconds(track.audio) if track.audio and (entry.beats or track.beats) else None
    try:
        if seconds is not None and entry.beats:
            check_beats(entry.beats, entry.name, seconds, "give the times in seconds, or set algo.beat_unit")
    except Implausible as error:
        if len(entry.beats or ()) < 2 or not is_usual(tempo_of_beats(entry.beats or ())):
            return Outcome(error=str(error))
        # They are seconds, so they are of a longer recording, whose tempo is the track's too.
        notices.append(Notice("estimated beats left out", str(error), track.id))
        entry = replace(entry, beats=None, downbeats=None)
    beats, downbeats = entry.beats, entry.downbeats
    if track.excerpt:  # a tracker counts from the start of the file, the reference from the excerpt's
        beats, downbeats = (times and track.excerpt.times_within(times) for times in (beats, downbeats))
    estimate = Estimate(
        next(iter(entry.tempi), None), entry.tempi, beats, weight=entry.weight, downbeats=downbeats
    )
    note = "tempo taken from its beats" if entry.tempi and not entry.stated else ""
    return Outcome(estimate, note=note, audio_seconds=seconds)
