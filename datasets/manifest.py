"""A user's own music, listed in a table with the columns `file`, `bpm` and optionally `genre`."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .audio.decoding import AudioError, duration_seconds
from .corpus import NO_LABEL, UNKNOWN_GENRE, About, Corpus, DataError, Dataset, Notice, Track, about_track
from .files import clean, track_ids
from .labels import tables
from .labels.checks import Implausible, question_sixty, with_annotated_part, within_audio
from .labels.label_files import tempo_of_beats
from .labels.locations import locate
from .labels.tempi import Label, Tempi, checked_tempi
from .labels.track_tables import REFERENCE, file_names, read_rows, row_label

SUMMARY_ROWS = ("total", "totals", "grand total", "sum", "average", "mean", "median")


@dataclass(frozen=True)
class Manifest(Dataset):
    """Files are found from `root`, by default the table's folder.

    `column` names an unusual column of tempi, and `file_column` one of paths.
    """

    path: Path
    root: Path | None = None
    column: str | None = None
    encoding: str | None = None
    file_column: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).expanduser())

    def load(self) -> Corpus:
        notices: list[Notice] = []
        headers = [self.column] if self.column else REFERENCE
        rows = read_rows(self.path, self.file_column, headers, self.encoding, notices, "dataset")
        root = Path(self.root or self.path.parent).expanduser().absolute()
        listed: dict[Path | str, tuple[int, Track]] = {}
        unlabelled: dict[Path | str, Notice] = {}
        remarks: dict[str, list[Notice]] = {}
        faults = []
        for row, (name, audio) in zip(rows, locate(root, file_names(rows), notices), strict=True):
            try:
                track = _track(row, name, audio, remarks.setdefault(name, []))
            except Implausible as error:
                unlabelled[audio or name] = Notice(NO_LABEL, str(error))
                continue
            except DataError as error:
                faults.append(str(error))
                continue
            if track is None:
                unlabelled[audio or name] = Notice(NO_LABEL, f"{name}: no tempo in {row.where}")
                continue
            line, first = listed.setdefault(audio or name, (row.line, track))
            if replace(track, id=first.id) != first:
                faults.append(
                    f"{row.where}: {track.id} has other labels on line {line}; keep one of the rows"
                )
            elif line != row.line:
                notices.append(Notice("repeated row, counted once", f"{row.where}: {track.id}"))
        tables.refuse_all(faults)
        if not listed:
            raise DataError(
                f"{self.path} has no tempo in its column {rows[0].headers['bpm']!r}: "
                f"fill it in, or name another with dataset.column.\n{next(iter(unlabelled.values())).item}"
            )
        left_out = [notice for key, notice in unlabelled.items() if key not in listed]
        tracks = [track for _, track in listed.values()]
        ids = track_ids([track.id for track in tracks])
        for track, track_id in zip(tracks, ids, strict=True):
            notices += about_track(track_id, remarks[track.id])
        question_sixty([track.bpm for track in tracks], self.path.name, notices)
        tracks = [replace(track, id=track_id) for track, track_id in zip(tracks, ids, strict=True)]
        about = About(clean(self.path.stem), full_size=len(tracks) + len(left_out) if left_out else None)
        return Corpus(about, sorted(tracks, key=lambda track: track.id), notices + left_out)


def _track(row: tables.Row, name: str, audio: Path | None, notices: list[Notice]) -> Track | None:
    """None for a row without a tempo, which is how programs list a track that they have not analysed."""
    if not name:
        raise DataError(f"{row.where}: the file name is missing; add it, or remove the row")
    if audio is None and name.lower().rstrip(":") in SUMMARY_ROWS:
        raise DataError(
            f"{row.where}: {name!r} looks like a summary; remove the row, or give the file's suffix"
        )
    label = row_label(row)
    tempi = label.tempi or Tempi(0.0)
    notices += label.remarks
    if label.error:
        if not tempi.bpm:
            raise label.error
        checked_tempi(tempi, row.where)
        notices.append(Notice("beat labels left out", str(label.error)))
        label = Label(tempi)
    if not (bpm := tempi.bpm or tempo_of_beats(label.beats or (), row.where, notices)):
        return None
    genre = row.cells["genre"] or UNKNOWN_GENRE
    track = Track(name, audio, bpm, genre, label.beats or None, tempi.second_bpm, tempi.weight)
    track = replace(track, downbeats=label.downbeats or None)
    with suppress(AudioError):  # the run records the reason, when it tries to read the track
        if audio and track.beats:
            seconds = duration_seconds(audio)
            track = with_annotated_part(within_audio(track, seconds, notices, row.where), seconds, notices)
    return track
