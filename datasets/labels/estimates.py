"""Estimates made elsewhere, read from a table or a folder and matched to a dataset's tracks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..corpus import DataError, Notice, Track, about_track
from ..files import name_below, walk
from . import tables
from .checks import Implausible, are_the_labels
from .hints import Hints
from .jams import is_jams
from .label_files import (
    LABEL_SUFFIXES,
    joined_beats,
    kind_of,
    label_stem,
    labels_among,
    read_labels,
    tempo_of_beats,
)
from .layouts import PLAIN, TEMPO
from .matching import Wording, match_names
from .tempi import Label, Tempi, Times, agreed
from .text import NO_TEMPO
from .track_tables import ESTIMATE, file_names, other_tempo_columns, read_rows, row_label

NO_ESTIMATE = NO_TEMPO
SUSPICIOUS_COUNT = 10  # no estimator is exactly right on this many tracks
WORDING = Wording(
    "estimate that matches no track",
    "estimate that fits several tracks",
    "estimate matched by base name alone",
)


@dataclass(frozen=True)
class Entry:
    """One row or file: its tempi, strongest first and none for "no estimate", or why it cannot be used.

    An entry that is not `stated`, such as the tempo of some beats, gives way to one that is. `columns` are
    the headers that hold tempi, the one that was read first, where the user named none.
    """

    name: str
    where: str
    tempi: tuple[float, ...] = ()
    error: str = ""
    weight: float | None = None
    beats: Times | None = None
    stated: bool = True
    downbeats: Times | None = None
    remarks: Sequence[Notice] = ()
    columns: Sequence[str] = ()

    def with_tempi(self, tempi: Tempi) -> "Entry":
        return replace(self, tempi=tuple(filter(None, (tempi.bpm, tempi.second_bpm))), weight=tempi.weight)


def read_estimates(
    path: Path,
    column: str | None,
    encoding: str | None,
    notices: list[Notice],
    file_column: str | None = None,
    annotation: int | None = None,
    beat_column: str | None = None,
    beat_unit: str | None = None,
) -> list[Entry]:
    files = labels_among(walk(path, notices))
    if annotation is not None and not any(map(is_jams, files)):
        raise DataError(
            f"{path} is no folder of JAMS files, which have annotations: leave algo.annotation out"
        )
    if not path.is_dir():
        if beat_column or beat_unit:
            raise DataError(f"{path} is no folder of beat files: leave algo.beat_column and beat_unit out")
        return _table(path, column, file_column, encoding, notices)
    for key, header in (("column", column), ("file_column", file_column)):
        if header:
            raise DataError(f"{path} is a folder, which has no column {header!r}: leave algo.{key} out")
    if not files:
        raise DataError(
            f"{path} holds no estimates: name each after its track, with {', '.join(sorted(LABEL_SUFFIXES))}"
        )
    labels = read_labels(files, notices, Hints("algo", annotation, beat_column, beat_unit), "estimate")
    return [_file(name_below(path, file), label) for file, label in labels.items()]


def _file(name: str, label: Label) -> Entry:
    """Beats that fail the check fail their track. A file that holds something else gives way to others."""
    stated = label.tempi is not None
    if label.error:
        kind = kind_of(name)
        stated = kind == TEMPO or (kind != PLAIN and isinstance(label.error, Implausible))
    return _entry(label_stem(name) or name, name, label, stated)


def _entry(name: str, where: str, label: Label, stated: bool) -> Entry:
    remarks, error, tempi = list(label.remarks), label.error, label.tempi or Tempi(0.0)
    if not stated and not error:
        try:
            tempi = Tempi(tempo_of_beats(label.beats or (), where, remarks))
        except DataError as fault:
            error = fault
    entry = Entry(name, where, (), str(error or ""), None, label.beats, stated, label.downbeats, remarks)
    return entry.with_tempi(tempi)


def _table(
    path: Path, column: str | None, file_column: str | None, encoding: str | None, notices: list[Notice]
) -> list[Entry]:
    rows = read_rows(path, file_column, [column] if column else ESTIMATE, encoding, notices, "algo")
    columns = () if column else (rows[0].headers["bpm"], *other_tempo_columns(rows))
    entries, faults = [], []
    for row, name in zip(rows, file_names(rows)[0], strict=True):
        try:
            label = row_label(row)
            stated = bool(label.tempi and label.tempi.bpm) or not label.beats
            entries.append(replace(_entry(name, row.where, label, stated), columns=columns))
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
            matched[track_id] = _merged(forms, remarks := [])
            notices += about_track(track_id, remarks)
        except DataError as error:
            faults.append(str(error))
    tables.refuse_all(faults)
    return matched


def _merged(forms: Sequence[Entry], notices: list[Notice]) -> Entry:
    sound = [entry for entry in forms if not entry.error]
    beats = joined_beats({entry.where: Label(None, entry.beats, None, entry.downbeats) for entry in sound})
    telling = [e for e in forms if e.stated] or [e for e in sound if e.beats == beats.beats] or forms
    if failed := next((entry for entry in telling if entry.error), None):
        return failed
    notices += [Notice("estimate file that cannot be used", entry.error) for entry in forms if entry.error]
    notices += [remark for entry in sound for remark in entry.remarks]
    first = telling[0]
    tempi = agreed([Tempi(*entry.tempi or [0.0], weight=entry.weight) for entry in telling])
    if tempi is None:
        other = next(entry for entry in reversed(telling) if entry.tempi != first.tempi)
        raise DataError(f"{other.where}: {other.name} has another estimate in {first.where}; keep one")
    return replace(first, beats=beats.beats, downbeats=beats.downbeats).with_tempi(tempi)


def refuse_the_labels(
    path: Path, tracks: Sequence[Track], matched: Mapping[str, Entry], notices: list[Notice]
) -> None:
    """A table of results often has the labels in it too, under the very header that is read by default."""
    pairs = [(matched[t.id].tempi[0], t.bpm) for t in tracks if t.id in matched and matched[t.id].tempi]
    columns = next(iter(matched.values())).columns
    # Under a header such as "estimate", a tempo that rounds to the label is just a good one.
    if len(columns) > 1 and are_the_labels(pairs, rounded=not columns[0].lower().startswith("estimate")):
        raise DataError(
            f"the column {columns[0]!r} of {path} equals the labels, so it is hardly an estimate. These "
            f"columns hold tempi: {', '.join(columns)}.\n"
            f"Name the one to score, as in algo.column='{columns[1]}'."
        )
    if len(pairs) >= SUSPICIOUS_COUNT and all(estimate == label for estimate, label in pairs):
        cure = "are these the labels? If so, name the estimates with algo.column or algo.path"
        notices.append(Notice("estimates that equal every label", f"{path.name}: {cure}"))
