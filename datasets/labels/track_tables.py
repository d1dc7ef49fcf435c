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
# Where a table keeps its files when its `id` or `track` is only a number or a key.
OTHER_FILE = ("audiofilename", "wav", "sourcefile", "url", "uri", "name")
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
    """Rows for `file_names` and `row_tempi`, with a genre. `group` is "dataset" or "algo"."""
    file_headers = [file_column] if file_column else (*tables.FILE, *LOCATION, *OTHER_FILE)
    required = {"file": file_headers, "bpm": tempo_headers}
    optional = {
        "place": () if file_column else (*LOCATION, *FOLDER),
        "other": () if file_column else OTHER_FILE,
        "reference": REFERENCE,
        "second": tables.SECOND_BPM,
        "weight": tables.WEIGHT,
        "second_weight": tables.SECOND_WEIGHT,
        "genre": tables.GENRE if group == "dataset" else (),
    }
    cure = f".\nName other headers with {group}.file_column and {group}.column."
    rows = tables.read_table(path, required, optional, encoding, notices, cure)
    headers = rows[0].headers
    if headers.get("reference", headers["bpm"]) != headers["bpm"]:
        # The second tempo belongs to the table's main column, not to another that was picked.
        return [replace(row, cells={**row.cells, "second": ""}) for row in rows]
    if not {"weight", "second_weight"} & headers.keys() and any(parse_tempo(r.cells["second"]) for r in rows):
        item = f"{path.name}: {headers['bpm']!r} counts; if a column holds its share, name that 'weight'"
        notices.append(Notice("table with two tempi and no weight", item))
    return rows


def row_tempi(row: Row) -> Tempi:
    """The stronger tempo first; 0 where the row has none."""
    first, second = (_tempo(row, key) for key in ("bpm", "second"))
    return stronger_first(first, second, tables.weight_of(row) if first and second else None)


def _tempo(row: Row, key: str) -> float:
    cell = row.cells[key]
    bpm = parse_tempo(cell[1:-1] if cell[:1] + cell[-1:] == "[]" else cell)  # librosa's tempo is an array
    if bpm is None or bpm < 0:
        raise DataError(f"{row.where}: {cell[:40]!r} is not a tempo; write 0 or nothing where there is none")
    return bpm


def file_names(rows: Sequence[Row]) -> list[list[str]]:
    """The ways to read each row's file, the likelier first: from its name, or with its location column."""
    names, places, others = ([written_path(r.cells[key]) for r in rows] for key in ("file", "place", "other"))
    if names == places or not any(places):
        return [names, others] if _mostly_audio(others) and not _mostly_audio(names) else [names]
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
