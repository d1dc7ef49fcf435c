"""Reading a table of tracks: delimited text or .xlsx, with its header wherever it is."""

from __future__ import annotations

import csv
import io
import itertools
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..corpus import DataError, Notice
from .text import MAX_BYTES, decode, parse_number, read_bytes, too_large, trim

FILE = (
    "file",
    "filename",
    "path",
    "filepath",
    "audio",
    "audiofile",
    "audiopath",
    "trackid",
    "track",
    "id",
    "name",
)
BPM = ("bpm", "tempo", "tempobpm", "beatsperminute")
GENRE = ("genre", "style", "category")
SECOND_BPM = ("secondbpm", "bpm2", "secondtempo", "tempo2")
WEIGHT = ("weight", "salience")

MAX_ROWS = 500_000
HEADER_LINES = 50

Lines = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    """The wanted cells of a row, trimmed. A column that the table lacks is empty."""

    path: Path
    line: int
    cells: Mapping[str, str]

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}"


def read_table(
    path: Path,
    required: Mapping[str, Sequence[str]],
    optional: Mapping[str, Sequence[str]],
    encoding: str | None,
    notices: list[Notice],
) -> list[Row]:
    """The rows below the first line that names every required column.

    `required` and `optional` map a key to the headers that may stand for it, the preferred one first.
    """
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"{path} is an old or password-protected Excel file: save it as plain .xlsx or CSV")
    readings = (
        _sheets(data, path)
        if data.startswith(b"PK\3\4")
        else _dialects(decode(data, path, encoding, notices))
    )
    widest: list[str] = []
    for lines in readings:
        for line, header in itertools.islice(lines, HEADER_LINES):
            found = {key: _column(header, names) for key, names in {**required, **optional}.items()}
            if all(found[key] for key in required):
                if repeated := next((places for places in found.values() if len(places) > 1), None):
                    raise DataError(
                        f"{path}, line {line}: two columns are named {header[repeated[0]]!r}; rename one"
                    )
                return _rows(path, lines, len(header), found)
            if _header_likeness(header, found.values()) > _header_likeness(widest, [_column(widest, FILE)]):
                widest = header
    wanted = " and ".join(repr(names[0]) for names in required.values())
    has = f"its columns seem to be {', '.join(widest[:20])[:300]}" if widest else "it is empty"
    raise DataError(f"{path} needs a header with the columns {wanted}; {has}")


def _header_likeness(cells: list[str], columns: Iterable[list[int]]) -> tuple[bool, int]:
    return any(columns), len(cells)


def _column(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """Where the first of `names` that is in the header stands: as written, or else whatever its case."""
    keys = [_header_key(cell) for cell in header]
    for name in names:
        places = [i for i, key in enumerate(keys) if key == _header_key(name)]
        if places:
            return [i for i in places if header[i] == name] or places
    return []


def _header_key(cell: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell).casefold())


def _rows(path: Path, lines: Lines, width: int, columns: Mapping[str, list[int]]) -> list[Row]:
    rows = []
    for line, cells in lines:
        if any(cells[width:]):
            raise DataError(
                f"{path}, line {line}: {len(cells)} cells under {width} headers; "
                "put quotes around a name or a decimal number that holds the separator"
            )
        cells += [""] * (width - len(cells))
        wanted = {key: cells[places[0]] if places else "" for key, places in columns.items()}
        if any("\n" in cell for cell in wanted.values()):
            raise DataError(
                f"{path}, line {line}: a cell runs over several lines; look for an unclosed quote"
            )
        rows.append(Row(path, line, wanted))
        if len(rows) > MAX_ROWS:
            raise DataError(f"{path} has more than the limit of {MAX_ROWS:,} rows: split it")
    if not rows:
        raise DataError(f"{path} has a header but no rows: add a row for each track")
    return rows


def _filled(lines: Iterable[tuple[int, Iterable[str]]]) -> Lines:
    for line, cells in lines:
        if any(trimmed := [trim(cell) for cell in cells]):
            yield line, trimmed


def _dialects(text: str) -> Iterator[Lines]:
    """The text split by each usual separator. The right one is the one that shows the header."""
    for delimiter in ",;\t|":
        yield _filled(_records(text, delimiter))


def _records(text: str, delimiter: str) -> Lines:
    # No field is longer than the file, so an unclosed quote is reported with its line instead.
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for cells in reader:
        yield line, cells
        line = reader.line_num + 1


def _sheets(data: bytes, path: Path) -> Iterator[Lines]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        book = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if unpacked <= MAX_BYTES
            else None
        )
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError) as error:
        raise DataError(f"{path} is not a readable .xlsx workbook: save it again as .xlsx or CSV") from error
    if book is None:
        raise too_large(path, unpacked)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]  # some writers understate them
        values = enumerate(sheet.iter_rows(values_only=True), 1)
        yield _filled((line, ["" if cell is None else str(cell) for cell in row]) for line, row in values)


def refuse_all(faults: Sequence[str]) -> None:
    """Raise one error for a table's faults, so that the user can mend them in one go."""
    if faults:
        more = [f"... and {len(faults) - 10} more"] if len(faults) > 10 else []
        raise DataError("\n".join([*faults[:10], *more]))


def weight_of(row: Row) -> float | None:
    """The row's `weight` cell: the share of its first tempo, if it gives one."""
    if not (cell := row.cells["weight"]):
        return None
    weight = parse_number(cell)
    if weight is None or not 0 <= weight <= 1:
        raise DataError(f"{row.where}: the weight {cell!r} must be a number from 0 to 1")
    return weight
