"""A user's own music, listed in a table with the columns `file`, `bpm` and optionally `genre`."""

from dataclasses import dataclass, replace
from pathlib import Path

from .corpus import NO_LABEL, UNKNOWN_GENRE, About, Corpus, DataError, Dataset, Notice, Track
from .files import clean, track_ids
from .labels import tables
from .labels.locations import locate
from .labels.tempi import checked_tempi
from .labels.track_tables import REFERENCE, file_names, read_rows, row_tempi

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
        faults = []
        for row, (name, audio) in zip(rows, locate(root, file_names(rows), notices), strict=True):
            try:
                track = _track(row, name, audio)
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
                "fill it in, or name another with dataset.column"
            )
        left_out = [notice for key, notice in unlabelled.items() if key not in listed]
        tracks = [track for _, track in listed.values()]
        ids = track_ids([track.id for track in tracks])
        tracks = [replace(track, id=track_id) for track, track_id in zip(tracks, ids, strict=True)]
        about = About(clean(self.path.stem), full_size=len(tracks) + len(left_out) if left_out else None)
        return Corpus(about, sorted(tracks, key=lambda track: track.id), notices + left_out)


def _track(row: tables.Row, name: str, audio: Path | None) -> Track | None:
    """None for a row without a tempo, which is how programs list a track that they have not analysed."""
    if not name:
        raise DataError(f"{row.where}: the file name is missing; add it, or remove the row")
    if audio is None and name.lower().rstrip(":") in SUMMARY_ROWS:
        raise DataError(
            f"{row.where}: {name!r} looks like a summary; remove the row, or give the file's suffix"
        )
    if not (tempi := row_tempi(row)).bpm:
        return None
    checked_tempi(tempi, row.where)
    genre = row.cells["genre"] or UNKNOWN_GENRE
    return Track(name, audio, tempi.bpm, genre, None, tempi.second_bpm, tempi.weight)
