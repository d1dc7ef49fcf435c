"""Estimates made elsewhere, read from a table or a folder and matched to a dataset's tracks."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..corpus import DataError, Notice, Track
from ..files import name_below, typed_path, walk
from . import tables
from .label_files import BEAT_SUFFIXES, TEMPO_SUFFIXES, label_stem, read_tempi
from .matching import Wording, match_names
from .text import parse_number

NO_ESTIMATE = ("", "nan", "na", "n/a", "#n/a", "none", "null", "-")
WORDING = Wording(
    "estimate that matches no track",
    "estimate that fits several tracks",
    "estimate matched by base name alone",
)


@dataclass(frozen=True)
class Entry:
    """One row or file: its tempi, strongest first and none for "no estimate", or why it is unreadable."""

    name: str
    where: str
    tempi: tuple[float, ...] = ()
    error: str = ""


def read_estimates(
    path: Path, column: str | None, encoding: str | None, notices: list[Notice]
) -> list[Entry]:
    if not path.is_dir():
        return _table(path, column, encoding, notices)
    if column:
        raise DataError(f"{path} is a folder, which has no column {column!r}: leave algo.column out")
    entries = []
    for file in walk(path, notices):
        name = name_below(path, file)
        if (stem := label_stem(name, TEMPO_SUFFIXES)) and not label_stem(name, BEAT_SUFFIXES):
            try:
                tempi = read_tempi(file)[0]
                entries.append(Entry(stem, name, tuple(filter(None, (tempi.bpm, tempi.second_bpm)))))
            except DataError as error:
                entries.append(Entry(stem, name, error=str(error)))
    if not entries:
        raise DataError(
            f"{path} holds no estimates: name each after its track, with {', '.join(TEMPO_SUFFIXES)}"
        )
    return entries


def _table(path: Path, column: str | None, encoding: str | None, notices: list[Notice]) -> list[Entry]:
    required = {
        "file": tables.FILE,
        "bpm": [column] if column else ("estimated_bpm", "estimate", *tables.BPM),
    }
    # A second tempo belongs to the table's main column, not to one picked from several.
    optional = {"second": tables.SECOND_BPM if (column or "bpm").lower() in tables.BPM else ()}
    entries, faults = [], []
    for row in tables.read_table(path, required, optional, encoding, notices):
        cells = [row.cells["bpm"], row.cells["second"]]
        tempi = [0.0 if cell.lower() in NO_ESTIMATE else parse_number(cell) for cell in cells]
        for cell, bpm in zip(cells, tempi, strict=True):
            if bpm is None or bpm < 0:
                faults.append(f"{row.where}: {cell!r} is not a tempo; write 0 or nothing for no estimate")
        if not row.cells["file"]:
            faults.append(f"{row.where}: the file name is missing; add it, or remove the row")
        entries.append(
            Entry(typed_path(row.cells["file"]), row.where, tuple(filter(None, tempi)) if tempi[0] else ())
        )
    tables.refuse_all(faults)
    return entries


def match_estimates(
    tracks: Sequence[Track], entries: Sequence[Entry], notices: list[Notice]
) -> dict[str, Entry]:
    """Each track's entry, by track id."""
    matched, faults = {}, []
    for track_id, (first, *others) in match_names(tracks, entries, WORDING, notices).items():
        matched[track_id] = first
        faults += [
            f"{other.where}: {other.name} has another estimate in {first.where}; keep one"
            for other in others
            if other.tempi != first.tempi
        ]
    tables.refuse_all(faults)
    return matched
