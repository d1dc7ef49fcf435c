"""What a table of tracks says, as a manifest or as estimates: each row's file and its tempi."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...pulse import downbeats_among
from ..corpus import HOW_READ, DataError, Notice
from ..files import clean
from . import tables
from .checks import Implausible, check_beats, check_not_row_numbers
from .headerless import holds_tempi, mostly_audio
from .hints import NO_HINTS, Hints
from .json_tables import json_row
from .matching import written_path
from .tables import BPM, GENRE, Row, weight_of
from .tempi import Label, Times, are_two_tempi, checked_tempi, comma_pair, stronger_first
from .text import decode, parse_number, parse_tempo, read_bytes

REFERENCE = (*BPM, "referencebpm")
BEATS = ("beats", "beattimes", "beatsposition", "ticks")  # the last two are Essentia's
ESTIMATE = ("estimated_bpm", "estimate", *BPM)
OPTIONAL = {
    "reference": REFERENCE,
    "second": tables.SECOND_BPM,
    "weight": tables.WEIGHT,
    "second_weight": tables.SECOND_WEIGHT,
    "beats": BEATS,
    "downbeats": ("downbeats", "downbeattimes"),
    "positions": ("beatpositions", "positions"),
    "artist": ("artist",),
}
TITLE = ("tracktitle", "title")
# Where DJ programs and music players put the path, in the languages of their exports.
LOCATION = (
    *("location", "filelocation", "filepath", "fullpath", "path"),
    *("ort", "speicherort", "emplacement", "ubicación", "posizione", "locatie"),
)
# Where a table keeps its files when its `id` or `track` is only a number or a key.
OTHER_FILE = ("audiofilename", "wav", "sourcefile", "url", "uri", "name")
FOLDER = ("folder", "directory", "dir")
# The last words, before any unit, of headers whose numbers only look like tempi.
_OTHER_NUMBERS = re.compile(
    r"(?i)(duration|length|size|bitrate|count|index|number|#|(\b|_)(dur|time|secs?|seconds|id|no)"
    r"|^(n|num)?[\W_]?(beats|bars))[\W_]*(s|ms|secs?|seconds|kbps|frames)?\W*$"
)


def read_rows(
    path: Path,
    file_column: str | None,
    tempo_headers: Sequence[str],
    encoding: str | None,
    notices: list[Notice],
    group: str,
) -> list[Row]:
    """Rows for `file_names` and `row_label`, with a genre. `group` is "dataset" or "algo"."""
    file_headers = [file_column] if file_column else (*tables.FILE, *LOCATION, *OTHER_FILE, *TITLE)
    named = len(tempo_headers) == 1  # by the user; otherwise a table may hold beats alone
    required = {"file": file_headers, "bpm": tempo_headers if named else (*tempo_headers, *BEATS)}
    optional = {
        "place": () if file_column else (*LOCATION, *FOLDER),
        "other": () if file_column else OTHER_FILE,
        **OPTIONAL,
        "genre": GENRE if group == "dataset" else (),
    }
    cure = f".\nName the columns with {group}.file_column and {group}.column."
    rows = tables.read_table(path, required, optional, encoding, notices, cure)
    headers = rows[0].headers
    if _is_title(headers["file"]) and "artist" not in headers and not file_column:
        raise DataError(
            f"{path} has titles, but no column of files: export it with the column Location or File Name, "
            f"or set {group}.file_column='{headers['file']}' if the files are named by their titles"
        )
    notices.append(Notice(HOW_READ, _how(rows, "label" if group == "dataset" else "estimate")))
    if headers["bpm"] == headers.get("beats") and not named:
        if other_tempo_columns(rows) or not any(_list(row.cells["beats"]) for row in rows):
            raise DataError(f"{path} has no column 'bpm', among {', '.join(rows[0].header[:20])}{cure}")
        return [_with(row, bpm="") for row in rows]
    if are_two_tempi([pair for row in rows if (pair := comma_pair(row.cells["bpm"]))]):
        raise DataError(
            f"the column {headers['bpm']!r} of {path} seems to hold two tempi with a comma between them: "
            "give the second a column named second_bpm, or write decimals with a point"
        )
    if headers.get("reference", headers["bpm"]) != headers["bpm"]:
        # The second tempo and the beats belong to the table's main column, not to another that was picked.
        return [_with(row, second="", beats="", downbeats="") for row in rows]
    if not {"weight", "second_weight"} & headers.keys() and any(parse_tempo(r.cells["second"]) for r in rows):
        item = f"{path.name}: {headers['bpm']!r} counts; if a column holds its share, name that 'weight'"
        notices.append(Notice("table with two tempi and no weight", item))
    return rows


def _with(row: Row, **cells: str) -> Row:
    return replace(row, cells={**row.cells, **cells})


def read_json_label(path: Path, list_of: str, hints: Hints) -> Label:
    """One track's own JSON file, which is read like a row of a table."""
    header, cells = json_row(decode(read_bytes(path), path), path, list_of)
    wanted = {"bpm": ESTIMATE if hints.group == "algo" else REFERENCE, **OPTIONAL}
    [row] = tables.rows_under(path, iter([(1, cells)]), header, tables.find_columns(header, wanted), 1)
    label = row_label(row, hints)
    if not (keys := [row.headers[key] for key in ("bpm", "beats", "downbeats") if key in row.headers]):
        raise DataError(f'{path} has neither "bpm" nor "beats": name its fields so')
    if not label.error and (label.beats or label.downbeats or "bpm" not in row.headers):
        label = replace(label, tempi=label.tempi if label.tempi and label.tempi.bpm else None)
    return replace(label, line=None, how="JSON, from " + " and ".join(f'"{key}"' for key in keys))


def _how(rows: Sequence[Row], noun: str) -> str:
    first = rows[0]
    file, bpm = first.headers["file"], first.headers["bpm"]
    if not first.headed:
        columns = (
            f"column {first.header.index(bpm) + 1}, with names from column {first.header.index(file) + 1}"
        )
    else:
        columns = f'the column "{bpm}", with names from "{file}"'
    return f"{len(rows):,} {noun}{'s' * (len(rows) != 1)} in {clean(first.path.name)} read from {columns}"


def other_tempo_columns(rows: Sequence[Row]) -> tuple[str, ...]:
    """The headers of the unused columns that hold other tempi than the one that is read."""
    rows = rows[: tables.SAMPLE_ROWS]
    used = {rows[0].headers[key] for key in ("file", "bpm", "second") if key in rows[0].headers}
    own = [parse_tempo(row.cells["bpm"]) for row in rows]
    columns = dict(zip(rows[0].header, zip(*(row.whole for row in rows), strict=False), strict=False))
    names = [name for name in columns if re.search("(?i)bpm|tempo", name) or not _OTHER_NUMBERS.search(name)]
    names = [name for name in names if name not in used and holds_tempi(columns[name])]
    return tuple(name for name in names if list(map(parse_tempo, columns[name])) != own)


def row_label(row: Row, hints: Hints = NO_HINTS) -> Label:
    """The stronger tempo first, or 0. A number that fails the check is the label's error; text is raised."""
    first, second = (_tempo(row, key) for key in ("bpm", "second"))
    tempi, remarks = stronger_first(first, second, weight_of(row) if first and second else None), []
    beats, downbeats = (_list(row.cells[key], hints.unit_seconds or 1) for key in ("beats", "downbeats"))
    positions = _list(row.cells["positions"])
    if downbeats is None and beats and positions and len(positions) == len(beats):
        downbeats = downbeats_among(beats, positions)
    label = Label(tempi, beats, row.line, downbeats, remarks=remarks)
    try:
        if tempi.bpm:
            checked_tempi(tempi, row.where, remarks)
        for times in filter(None, (beats, downbeats)):
            check_beats(times, row.where, cure=hints.unit_cure, bars=times is downbeats)
        check_not_row_numbers(beats or (), tempi.bpm, row.where)
    except Implausible as error:
        return replace(label, error=error)
    return label


def _list(cell: str, unit: float = 1) -> Times | None:
    """Numbers in brackets, as JSON and pandas write them. A bare number is a count of beats, not a list."""
    if cell[:1] + cell[-1:] != "[]":
        return None
    numbers = map(parse_number, cell[1:-1].replace(",", " ").split())
    return tuple(float("nan") if number is None else number * unit for number in numbers)


def _tempo(row: Row, key: str) -> float:
    cell = row.cells[key]
    bpm = parse_tempo(cell[1:-1] if cell[:1] + cell[-1:] == "[]" else cell)  # librosa's tempo is an array
    if bpm is None:
        raise DataError(f"{row.where}: {cell[:40]!r} is not a tempo; write 0 or nothing where there is none")
    return bpm


def file_names(rows: Sequence[Row]) -> list[list[str]]:
    """The ways to read each row's file, the likelier first: by name, location, or artist and title."""
    names, places, others = ([written_path(r.cells[key]) for r in rows] for key in ("file", "place", "other"))
    if names == places or not any(places):
        if mostly_audio(names):
            return [names]
        if mostly_audio(others) or "artist" not in rows[0].headers:
            return [names, others] if mostly_audio(others) else [names]
        credited = [" - ".join(filter(None, [row.cells["artist"], row.cells["file"]])) for row in rows]
        return [credited, names] if _is_title(rows[0].headers["file"]) else [names, credited]
    if mostly_audio(places):
        # A streamed track has a title but no location.
        located = [place or name for place, name in zip(places, names, strict=True)]
        titles = not mostly_audio(names)
    else:
        pairs = zip(places, names, strict=True)
        located = [f"{place.rstrip('/')}/{name}" if place and name else name for place, name in pairs]
        titles = False
    return [located, names] if titles or len(set(names)) < len(set(located)) else [names, located]


def _is_title(header: str) -> bool:
    return re.sub(r"[\W_]", "", header.lower()) in TITLE
