"""Estimates made elsewhere, read from a table or a folder and matched to a dataset's tracks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..corpus import DataError, Notice, Track
from ..files import name_below, walk
from . import tables
from .jams import is_jams
from .label_files import BEAT_SUFFIXES, LABEL_SUFFIXES, is_plain_text, label_stem, read_label, tempo_of_beats
from .matching import Wording, match_names
from .tempi import Tempi, agreed
from .text import NO_TEMPO
from .track_tables import file_names, read_rows, row_tempi

NO_ESTIMATE = NO_TEMPO
WORDING = Wording(
    "estimate that matches no track",
    "estimate that fits several tracks",
    "estimate matched by base name alone",
)


@dataclass(frozen=True)
class Entry:
    """One row or file: its tempi, strongest first and none for "no estimate", or why it is unreadable.

    An entry that is not `stated`, such as the tempo of some beats, gives way to one that is.
    """

    name: str
    where: str
    tempi: tuple[float, ...] = ()
    error: str = ""
    weight: float | None = None
    beats: tuple[float, ...] | None = None
    stated: bool = True

    def with_tempi(self, tempi: Tempi) -> "Entry":
        return replace(self, tempi=tuple(filter(None, (tempi.bpm, tempi.second_bpm))), weight=tempi.weight)


def read_estimates(
    path: Path,
    column: str | None,
    encoding: str | None,
    notices: list[Notice],
    file_column: str | None = None,
    annotation: int | None = None,
) -> list[Entry]:
    files = [file for file in walk(path, notices) if label_stem(file.name, LABEL_SUFFIXES)]
    if annotation is not None and not any(map(is_jams, files)):
        raise DataError(
            f"{path} is no folder of JAMS files, which have annotations: leave algo.annotation out"
        )
    if not path.is_dir():
        return _table(path, column, file_column, encoding, notices)
    for key, header in (("column", column), ("file_column", file_column)):
        if header:
            raise DataError(f"{path} is a folder, which has no column {header!r}: leave algo.{key} out")
    if not files:
        raise DataError(
            f"{path} holds no estimates: name each after its track, with {', '.join(sorted(LABEL_SUFFIXES))}"
        )
    return [_file(file, name_below(path, file), annotation, notices) for file in files]


def _file(file: Path, name: str, annotation: int | None, notices: list[Notice]) -> Entry:
    entry = Entry(label_stem(name, LABEL_SUFFIXES) or name, name)
    try:
        label = read_label(file, annotation, notices)
        tempi = label.tempi or Tempi(tempo_of_beats(label.beats or (), str(file)))
    except DataError as error:
        return replace(
            entry, error=str(error), stated=not (is_plain_text(file) or label_stem(name, BEAT_SUFFIXES))
        )
    return replace(entry, beats=label.beats, stated=label.tempi is not None).with_tempi(tempi)


def _table(
    path: Path, column: str | None, file_column: str | None, encoding: str | None, notices: list[Notice]
) -> list[Entry]:
    headers = [column] if column else ("estimated_bpm", "estimate", *tables.BPM)
    rows = read_rows(path, file_column, headers, encoding, notices, "algo")
    entries, faults = [], []
    for row, name in zip(rows, file_names(rows)[0], strict=True):
        try:
            entries.append(Entry(name, row.where).with_tempi(row_tempi(row)))
        except DataError as error:
            faults.append(str(error))
        if not name:
            faults.append(f"{row.where}: the file name is missing; add it, or remove the row")
    tables.refuse_all(faults)
    return entries


def match_estimates(
    tracks: Sequence[Track], entries: Sequence[Entry], notices: list[Notice]
) -> dict[str, Entry]:
    """Each track's entry, by track id. A track's files of several forms become one entry."""
    matched, faults = {}, []
    for track_id, forms in match_names(tracks, entries, WORDING, notices).items():
        try:
            matched[track_id] = _merged(forms, notices)
        except DataError as error:
            faults.append(str(error))
    tables.refuse_all(faults)
    return matched


def _merged(forms: Sequence[Entry], notices: list[Notice]) -> Entry:
    telling = [e for e in forms if e.stated] or [e for e in forms if not e.error] or forms
    if failed := next((entry for entry in telling if entry.error), None):
        return failed
    notices += [Notice("estimate file that cannot be used", entry.error) for entry in forms if entry.error]
    first = telling[0]
    tempi = agreed([Tempi(*entry.tempi or [0.0], weight=entry.weight) for entry in telling])
    if tempi is None:
        other = next(entry for entry in reversed(telling) if entry.tempi != first.tempi)
        raise DataError(f"{other.where}: {other.name} has another estimate in {first.where}; keep one")
    beats = next((entry.beats for entry in forms if entry.beats is not None), None)
    return replace(first, beats=beats).with_tempi(tempi)
