"""What a table of tracks says, as a manifest or as estimates: each row's file and its tempi."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..corpus import DataError, Notice
from ..files import without_audio_suffix
from . import tables
from .matching import written_path
from .tables import Row
from .tempi import Tempi, stronger_first
from .text import parse_tempo

# Where DJ programs and music players put the path, in the languages of their exports.
LOCATION = (
    *("location", "filelocation", "filepath", "fullpath", "path"),
    *("ort", "speicherort", "emplacement", "ubicación", "posizione", "locatie"),
)
FOLDER = ("folder", "directory", "dir")
REFERENCE = (*tables.BPM, "referencebpm")


def read_rows(
    path: Path,
    file_column: str | None,
    tempo_headers: Sequence[str],
    encoding: str | None,
    notices: list[Notice],
    group: str,
) -> list[Row]:
    """Rows with the cells file, place, bpm, second, weight and genre. `group` is "dataset" or "algo"."""
    required = {"file": [file_column] if file_column else (*tables.FILE, *LOCATION), "bpm": tempo_headers}
    optional = {
        "place": () if file_column else (*LOCATION, *FOLDER),
        "reference": REFERENCE,
        "second": tables.SECOND_BPM,
        "weight": tables.WEIGHT,
        "genre": tables.GENRE if group == "dataset" else (),
    }
    cure = f".\nName other headers with {group}.file_column and {group}.column."
    rows = tables.read_table(path, required, optional, encoding, notices, cure)
    headers = rows[0].headers
    if headers.get("reference", headers["bpm"]) == headers["bpm"]:
        return rows
    # The second tempo and the weight belong to the table's main column, not to another that was picked.
    return [replace(row, cells={**row.cells, "second": "", "weight": ""}) for row in rows]


def row_tempi(row: Row) -> Tempi:
    """The stronger tempo first; 0 where the row has none."""
    first, second = (_tempo(row, key) for key in ("bpm", "second"))
    return stronger_first(first, second, tables.weight_of(row) if first and second else None)


def _tempo(row: Row, key: str) -> float:
    bpm = parse_tempo(cell := row.cells[key])
    if bpm is None or bpm < 0:
        raise DataError(f"{row.where}: {cell[:40]!r} is not a tempo; write 0 or nothing where there is none")
    return bpm


def file_names(rows: Sequence[Row]) -> list[list[str]]:
    """The ways to read each row's file, the likelier first: from its name, or with its location column."""
    names, places = ([written_path(row.cells[key]) for row in rows] for key in ("file", "place"))
    if names == places or not any(places):
        return [names]
    if _mostly_audio(places):
        # A streamed track has a title but no location.
        located = [place or name for place, name in zip(places, names, strict=True)]
        titles = not _mostly_audio(names)
    else:
        pairs = zip(places, names, strict=True)
        located = [f"{place.rstrip('/')}/{name}" if place and name else name for place, name in pairs]
        titles = False
    return [located, names] if titles or len(set(names)) < len(set(located)) else [names, located]


def _mostly_audio(names: Sequence[str]) -> bool:
    return 2 * sum(without_audio_suffix(name) != name for name in names) > sum(map(bool, names))
