"""The numbers in small text files, as rows and columns. What they mean is decided in `layouts`."""

import csv
import itertools
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..corpus import DataError
from .checks import Implausible
from .text import NO_TEMPO, decode, parse_number, read_bytes, trim

_UNIT = re.compile(r"(?i)(?:bpm|tempo)\s*[:=]?")
_STARTS_A_NUMBER = re.compile(r"""(?:^|[,;\t])["' ]*[-+\u2212]?\.?\d""")
_PANDAS_HEADER = re.compile(r"[,;\t]0([,;\t]1)?([,;\t]2)?")
_EMPTY_LIST = re.compile(r"(?i)time|beat|sec|onset|^\W*[0t]\b")  # the header of a file without beats
_STATED_TEMPO = re.compile(r"(?i)(?!m(?:in|ax))[a-z ]*\b(?:tempo|bpm)\s*[:=]\s*([\d.,]+)\s*(?:bpm)?")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d\.\d+)")
_WHOLE_PAIR = re.compile(r"(\d+),(\d+)")  # a decimal number, or two whole ones


@dataclass(frozen=True)
class Text:
    """A file's lines of numbers, each with its line number, and the line above them."""

    path: Path
    header: tuple[int, str]
    lines: Sequence[tuple[int, str]]

    def fault(self, row: int = 0) -> DataError:
        line, text = self.lines[row] if 0 <= row < len(self.lines) else self.header
        return DataError(f"{self.path}, line {line}: {text[:40]!r} is not a number; correct or remove it")


@dataclass(frozen=True)
class Sheet:
    """`values` has a row for each line. Text is NaN in it. "nan" and its like are 0, and `blank`."""

    text: Text
    names: tuple[str, ...]
    values: np.ndarray
    blank: np.ndarray

    def where(self, row: int = 0) -> str:
        lines = self.text.lines
        return f"{self.text.path}, line {lines[min(row, len(lines) - 1)][0] if lines else 1}"

    def times(self, column: int) -> np.ndarray:
        """The column, which must hold a time on every line, in order."""
        if not self.values.size:
            if self.text.header[0] and not _EMPTY_LIST.search(self.text.header[1]):
                raise self.text.fault()
            return np.empty(0)
        times, words = self.values[:, column], np.isnan(self.values[:, :column])
        # A word in a column of numbers marks another kind of row, such as a total.
        if (odd := np.isnan(times) | self.blank[:, column] | (words & ~words[0]).any(axis=1)).any():
            raise self.text.fault(int(odd.argmax()))
        if len(falls := np.flatnonzero(times[1:] < times[:-1])):
            before, after = times[falls[0] : falls[0] + 2]
            raise Implausible(
                f"{self.where(falls[0] + 1)}: {after:g} s comes after {before:g} s; sort the times"
            )
        return times


def read_text(path: Path) -> Text:
    """Without blank lines and NumPy's brackets. A comment may be the header, as NumPy writes it."""
    header, comment, lines = (0, ""), "", []
    content = re.sub(r"[][\u200b]", "", decode(read_bytes(path), path))
    if stated := _stated_tempo(content):
        return Text(path, header, [stated])
    for line, written in enumerate(content.splitlines(), 1):
        text, _, remark = written.partition("#")
        if not (text := text.rstrip(",; \t\xa0").lstrip(" \xa0")):
            comment = comment if lines else remark.strip() or comment
        elif lines or _is_data(text):
            lines.append((line, text))
        else:
            header = line, text
    return Text(path, header if header[1] else (0, comment), lines)


def _stated_tempo(content: str) -> tuple[int, str] | None:
    """The one line such as "Estimated tempo: 120", in a file whose other lines all start with a word."""
    if len(_UNIT.findall(content)) not in (1, 2) or re.search(r"(?m)^\W*\d", content):
        return None
    lines = [(line, text.strip()) for line, text in enumerate(content.splitlines(), 1) if _UNIT.search(text)]
    stated = _STATED_TEMPO.fullmatch(lines[0][1]) if len(lines) == 1 else None
    return (lines[0][0], stated[1]) if stated else None


def _is_data(text: str) -> bool:
    bare = re.sub(r"(?i)^\W*(?:bpm|tempo)(?:\s*[:=]\s*| +(?!1\b))", "", text)
    if _PANDAS_HEADER.fullmatch(text):
        return False
    return bool(_STARTS_A_NUMBER.search(bare)) or re.split(r"[,;\s]", bare.lower())[0] in NO_TEMPO[1:]


def sheets_of(texts: Sequence[Text]) -> list[Sheet]:
    """The files of one folder and suffix. `1,32` is a decimal number, unless they show otherwise."""
    pairs = [text for text in texts if len(text.lines) > 3 and _WHOLE_PAIR.fullmatch(text.lines[0][1])]
    numbered = all(map(_is_numbered, pairs))
    separated = {text.path for text in pairs if numbered}
    return [_sheet(text, text.path in separated) for text in texts]


def _is_numbered(text: Text) -> bool:
    pairs = [pair.groups() for _, line in text.lines if (pair := _WHOLE_PAIR.fullmatch(line))]
    return len({b for _, b in pairs}) > 1 and all(
        int(after[0]) == int(before[0]) + 1 for before, after in itertools.pairwise(pairs)
    )


def _sheet(text: Text, numbered: bool) -> Sheet:
    lines = [line for _, line in text.lines]
    mark = _separator(lines, text.header[1] if text.header[0] else "", numbered)
    values = _values(lines, mark)
    blank = np.isinf(values)
    return Sheet(text, _names(text, mark, *values.shape), np.where(blank, 0, values), blank)


def _separator(lines: Sequence[str], header: str, numbered: bool) -> str:
    """Empty where any run of spaces, tabs or semicolons parts the cells."""
    body = "\n".join(lines)
    if header and (";" in body or "\t" in body):
        return ";" if ";" in body else "\t"
    if ";" in body or "," not in body:
        return ""
    return "," if numbered or "," in header or _has_separating_commas(lines) else ""


def _names(text: Text, mark: str, rows: int, width: int) -> tuple[str, ...]:
    """The columns' names, if the header has one for each. A comment names only those of a real table."""
    line, header = text.header
    if line and width == 1 and not mark:
        return (header,)
    cells = re.split(mark or (r"[\t,;]" if re.search(r"[\t,;]", header) else r"\s+"), header)
    fits = len(cells) >= width if mark else len(cells) == width
    return (
        tuple(cell.strip("\"' ") for cell in cells[:width]) if fits and (line or min(rows, width) > 1) else ()
    )


def _values(lines: Sequence[str], mark: str) -> np.ndarray:
    with suppress(ValueError):  # plain numbers, as nearly all files have them
        values = np.array([line.split(mark or None) for line in lines], float)
        if values.ndim == 2 and np.isfinite(values).all() and not any("_" in line for line in lines):
            return values
    if mark:
        cells = [_quoted(line, mark) if '"' in line else line.split(mark) for line in lines]
    else:
        cells = [_words(_UNIT.sub(" ", line.replace('"', ""))) for line in lines]
    width = max(map(len, cells), default=0)
    rows = [[*map(_number, row), *[math.nan] * (width - len(row))] for row in cells]
    return np.array(rows).reshape(len(rows), width)


def _words(line: str) -> list[str]:
    return [word for word in re.split(r",?[;\s]+", line) if word]


def _quoted(line: str, mark: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=mark, skipinitialspace=True))


def _has_separating_commas(lines: Sequence[str]) -> bool:
    first = (re.match(r"(?:[^,\s]|,\s*)*", line.strip()) for line in lines)
    return any(word and re.search(r',.*,|\..*,|,.*\.|",|,[^-+\d]|[^\d],', word[0]) for word in first)


def _number(cell: str) -> float:
    """NaN for text. Infinity stands for a blank, until `_sheet` takes it out."""
    if trim(_UNIT.sub("", cell)).lower() in NO_TEMPO:
        return math.inf
    if clock := _CLOCK.fullmatch(cell.strip()):
        return 60 * int(clock[1]) + float(clock[2])
    return math.nan if (number := parse_number(cell)) is None else number
