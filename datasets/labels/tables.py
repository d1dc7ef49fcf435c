"""Reading a table of tracks: delimited text, JSON or .xlsx, with or without a header."""

from __future__ import annotations

import csv
import io
import itertools
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..corpus import DataError, Notice
from .headerless import column_of_names, inferred_header, split_at_spaces
from .json_tables import json_rows
from .text import MAX_BYTES, NO_TEMPO, decode, parse_number, read_bytes, too_large, trim

FILE = (
    *("file", "filename", "path", "filepath", "audio", "audiofile", "audiopath"),
    *("trackid", "track", "id", "name"),
)
BPM = ("bpm", "tempo", "tempobpm", "beatsperminute", "averagebpm", "bpm1", "tempo1", "t1")
GENRE = ("genre", "style", "category")
SECOND_BPM = ("secondbpm", "bpm2", "secondtempo", "tempo2", "t2")
_STRENGTHS = ("weight", "salience", "strength", "confidence", "conf", "probability", "prob", "st", "s", "w")
WEIGHT = ("weight", "salience", "strength", *(f"{word}1" for word in _STRENGTHS), "relativestrength")
SECOND_WEIGHT = (*(f"{word}2" for word in _STRENGTHS), "secondweight")
MAX_ROWS = 500_000
HEADER_LINES = 50
SAMPLE_ROWS = 1000  # from which the columns of a table without a header are told
_JSON = re.compile(r'\s*(\[\s*)?(\{\s*["}]|\[\s*["\d[])')

# How files begin that hold tracks and tempi, but are no table of ours.
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file (.ods)",
    rb"PAR1\x15": "a Parquet file",
    rb"%PDF-": "a PDF document",
    rb"\x1f\x8b": "a gzip archive",
    rb"vrsn\0": "a Serato database or crate",
}
_MARKUP = {
    rb"(?i)<(!doctype html|html|table)": "an HTML page",
    rb"<[?!\w]": "XML",
    rb"#EXTM3U": "an M3U playlist",
}

_NO_ROW = re.compile(r"#(\s|,|$)|,?0(,1(,2(,3)?)?)?$")  # a comment, or pandas's numbers in place of a header

Headers = Mapping[str, Sequence[str]]
Lines = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Row:
    """The wanted cells of a row, trimmed. A column that the table lacks is empty, and not in `headers`.

    `whole` has all of the row's cells, under `header`, which was inferred if the table is not `headed`.
    In JSON, `line` counts the entries.
    """

    path: Path
    line: int
    cells: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)
    header: Sequence[str] = ()
    whole: Sequence[str] = ()
    headed: bool = True

    @property
    def where(self) -> str:
        return f"{self.path}, {'entry' if self.path.suffix.lower() == '.json' else 'line'} {self.line}"


def read_table(
    path: Path,
    required: Headers,
    optional: Headers,
    encoding: str | None,
    notices: list[Notice],
    cure: str = "",
) -> list[Row]:
    """The rows below the first line that names every required column.

    `required` and `optional` map a key to the headers that may stand for it, the preferred one first.
    `cure` is added to the error for a table without such a line.
    """
    data = read_bytes(path)
    _refuse_other_formats(path, data, _BINARY)
    text = None if data.startswith(b"PK\3\4") else decode(data, path, encoding, notices)
    wanted, widest = {**required, **optional}, []
    for lines in _readings(data, text, path):
        for line, header in itertools.islice(lines, HEADER_LINES):
            found = find_columns(header, wanted)
            titles = [header[found[key][0]] for key in required if found[key]]
            if len(titles) == len(required) and not all(map(str.isdigit, titles)):
                return rows_under(path, lines, header, found, line)
            if _header_likeness(header, found.values()) > _header_likeness(widest, [_column(widest, FILE)]):
                widest = header
    _refuse_other_formats(path, (text or "").lstrip()[:100].encode(), _MARKUP)
    for lines in _readings(data, text, path):
        if rows := _by_content(path, lines, required, wanted, cure):
            return rows
    columns = " and ".join(repr(names[0]) for names in required.values())
    has = f"its columns seem to be {', '.join(widest[:20])[:300]}" if widest else "it is empty"
    raise DataError(f"{path} needs a header with the columns {columns}; {has}{cure if widest else ''}")


def _by_content(path: Path, lines: Lines, required: Headers, wanted: Headers, cure: str) -> list[Row]:
    """The rows, where the cells show which column holds the files, or also which the tempi. Else none."""
    lines = (row for row in lines if not _NO_ROW.match(",".join(row[1])))
    if not (start := list(itertools.islice(lines, SAMPLE_ROWS))):
        return []
    first, *others = (cells for _, cells in start)
    if header := inferred_header([first, *others]):
        numbered = find_columns([str(i + 1) for i in range(len(header))], wanted)
        found = {key: places or numbered[key] for key, places in find_columns(header, wanted).items()}
        if not all(found[key] for key in required):
            shown = ", ".join(f"{i}: {cell[:40]!r}" for i, cell in enumerate(first[:10], 1))
            raise DataError(f"{path} has no header, and its columns ({shown}) are unclear{cure}")
        return rows_under(path, itertools.chain(start, lines), header, found, None)
    found = find_columns(first, wanted)
    if "file" in wanted.get("file", ()):  # else the user has named a column, which is not there
        found["file"] = column_of_names(first, others)
    if not all(found[key] for key in required):
        return []
    return rows_under(path, itertools.chain(start[1:], lines), first, found, start[0][0])


def _refuse_other_formats(path: Path, start: bytes, signatures: Mapping[bytes, str]) -> None:
    for signature, kind in signatures.items():
        if re.match(signature, start, re.DOTALL):
            raise DataError(
                f"{path} is {kind}, which is not read. Export the tracks as CSV, tab-separated text or "
                "plain .xlsx, with a column for each file's path and one for its BPM."
            )


def _header_likeness(cells: list[str], columns: Iterable[list[int]]) -> tuple[bool, int]:
    return any(columns), len(cells)


def find_columns(header: Sequence[str], wanted: Headers) -> dict[str, list[int]]:
    return {key: _column(header, names) for key, names in wanted.items()}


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


def rows_under(
    path: Path, lines: Lines, header: list[str], columns: Mapping[str, list[int]], line: int | None
) -> list[Row]:
    """`line` is the header's, or None if the header was inferred."""
    if repeated := next((places for places in columns.values() if len(places) > 1), None):
        raise DataError(f"{path}, line {line}: two columns are named {header[repeated[0]]!r}; rename one")
    headed = line is not None
    rows, width = [], len(header)
    headers = {key: header[places[0]] for key, places in columns.items() if places}
    for line, cells in lines:
        if re.fullmatch(r"[-=`]{3,}", "".join(cells)):
            continue  # a rule, or the end of a Markdown block
        if any(cells[width:]):
            raise DataError(
                f"{path}, line {line}: {len(cells)} cells under {width} headers; "
                "put quotes around a name or a decimal number that holds the separator"
            )
        cells += [""] * (width - len(cells))
        wanted = {key: cells[places[0]] if places else "" for key, places in columns.items()}
        if any("\n" in cell and cell[0] != "[" for cell in wanted.values()):
            raise DataError(
                f"{path}, line {line}: a cell runs over several lines; look for an unclosed quote"
            )
        rows.append(Row(path, line, wanted, headers, header, cells, headed))
        if len(rows) > MAX_ROWS:
            raise DataError(f"{path} has more than the limit of {MAX_ROWS:,} rows: split it")
    if not rows:
        raise DataError(f"{path} has a header but no rows: add a row for each track")
    return rows


def _filled(lines: Iterable[tuple[int, Iterable[str]]]) -> Lines:
    for line, cells in lines:
        if any(trimmed := [trim(cell) for cell in cells]):
            yield line, trimmed


def _readings(data: bytes, text: str | None, path: Path) -> Iterator[Lines]:
    """Each sheet, or the text split by each usual separator. The right one shows the header or the tempi."""
    if text is None:
        yield from _sheets(data, path)
    elif _JSON.match(text):
        yield _filled(json_rows(text, path))
    else:
        yield from (_filled(_records(text, delimiter)) for delimiter in "\t;|")
        lines = ["" if line.startswith("#") else line.strip() for line in text.splitlines()]
        if split_at_spaces(lines[:HEADER_LINES]):
            yield _filled(enumerate(split_at_spaces(lines), 1))
        yield _filled(_records(text, ","))


def _records(text: str, delimiter: str) -> Lines:
    # No field is longer than the file, so an unclosed quote is reported with its line instead.
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    lines = io.StringIO(text, newline=None).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = width = 0
    for cells in reader:
        record = lines[done : reader.line_num]
        if (len(record) > 1 or len(cells) < width) and _are_whole_rows(record, delimiter, width):
            # Music players do not quote, so a title that starts with a quote would swallow the next rows.
            yield from ((done + i, row.split(delimiter)) for i, row in enumerate(record, 1))
        else:
            yield done + 1, cells
            width = max(width, len(cells))
        done = reader.line_num


def _are_whole_rows(lines: Sequence[str], delimiter: str, width: int) -> bool:
    return width > 2 and all(line.count(delimiter) == width - 1 for line in lines if line.strip())


def _sheets(data: bytes, path: Path) -> Iterator[Lines]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_BYTES:
            raise too_large(path, unpacked)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except DataError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError) as error:
        raise DataError(f"{path} is not a readable .xlsx workbook: save it again as .xlsx or CSV") from error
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
    """The share of the row's first tempo, from its weight, the second tempo's, or a strength for each."""
    cells = {
        key: cell for key in ("weight", "second_weight") if (cell := row.cells[key]).lower() not in NO_TEMPO
    }
    weights = {key: _weight(cell, row.where, alone=len(cells) == 1) for key, cell in cells.items()}
    if len(weights) == 2:
        return weights["weight"] / total if (total := sum(weights.values())) else None
    return 1 - weights["second_weight"] if "second_weight" in weights else weights.get("weight")


def _weight(cell: str, where: str, alone: bool) -> float:
    weight = parse_number(cell.removesuffix("%"))
    if weight is not None and cell.endswith("%"):
        weight /= 100
    if weight is None or weight < 0 or (alone and weight > 1):
        raise DataError(f"{where}: the weight {cell!r} must be a number from 0 to 1")
    return weight
