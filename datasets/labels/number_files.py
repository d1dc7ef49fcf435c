"""The numbers in a small text file, as programs and people write tempi and times."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from ..corpus import DataError
from .text import decode, parse_number, parse_tempo, read_bytes, trim

Rows = list[tuple[int, list[float]]]


def tempo_rows(path: Path) -> Rows:
    """Each line's number and its numbers. "nan" and its like are 0."""
    rows = []
    for line, text in _lines(path):
        if not (text := trim(re.sub(r"(?i)(?:bpm|tempo)\s*[:=]?", " ", text))):
            continue
        pair = re.fullmatch(r"(\d+),([1-9]\d+)", text)
        if pair and 1 < int(pair[2]) / max(int(pair[1]), 1) < 4.2:
            raise DataError(
                f"{path}, line {line}: {text!r} may be one tempo or two; use a decimal point, or a space"
            )
        words = _words(text, "." in text)
        numbers = [number for word in words if (number := parse_tempo(word)) is not None]
        if len(numbers) < len(words):
            raise _not_a_number(path, line, text)
        rows.append((line, numbers))
    return rows


def read_times(path: Path) -> tuple[float, ...]:
    """Rising times: the first column, the one that a header calls time, or lines of them. Text may follow."""
    lines, column = list(_lines(path)), 0
    if lines and re.fullmatch(r"(?i)\D*\b(time|beat|sec|start)\D*|,0(,1)?", lines[0][1]):
        header = re.split(r"[,;\t]", lines.pop(0)[1])
        column = next((i for i, cell in enumerate(header) if re.search(r"(?i)time|sec|start", cell)), 0)
    points = any({".", ","} <= set(text.split()[0]) for _, text in lines)
    rows: Rows = []
    for line, text in lines:
        numbers = map(parse_number, _words(text, points)[column:])
        if not (row := [n for n in itertools.takewhile(lambda n: n is not None, numbers) if n is not None]):
            raise _not_a_number(path, line, text)
        rows.append((line, row))
    if (len(rows) == 1 and not _is_beat_and_position(rows[0][1])) or _are_wrapped(rows):
        rows = [(line, [time]) for line, row in rows for time in row]
    elif len(rows) > 1 and all(len(row) > 4 and _rise(row) for _, row in rows):
        raise DataError(f"{path}, line {rows[1][0]}: each line is a list of beats of its own; keep one")
    if _are_numbered([row for _, row in rows]):
        rows = [(line, row[1:]) for line, row in rows]
    for (_, before), (line, after) in itertools.pairwise(rows):
        if after[0] < before[0]:
            raise DataError(
                f"{path}, line {line}: {after[0]:g} s comes after {before[0]:g} s; sort the times"
            )
    return tuple(dict.fromkeys(row[0] for _, row in rows))


def _is_beat_and_position(row: list[float]) -> bool:
    return len(row) == 2 and row[1] % 1 == 0


def _are_wrapped(rows: Rows) -> bool:
    """Whether one list runs over several lines, as NumPy prints it. Two columns are a start and an end."""
    return bool(rows) and len(rows[0][1]) > 2 and _rise([time for _, row in rows for time in row])


def _rise(times: list[float]) -> bool:
    return all(a < b for a, b in itertools.pairwise(times))


def _are_numbered(rows: list[list[float]]) -> bool:
    """Whether the first column counts the rows, as pandas's index does. As times it would give 60 BPM."""
    return (
        all(len(row) > 1 and row[0] % 1 == 0 for row in rows)
        and all(b[0] == a[0] + 1 and b[1] > a[1] for a, b in itertools.pairwise(rows))
        and any(row[1] % 1 for row in rows)
    )


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank or a comment, without quotes and NumPy's brackets."""
    for line, text in enumerate(decode(read_bytes(path), path).splitlines(), 1):
        if text := trim(trim(text.partition("#")[0]).replace('"', "").strip("[]").rstrip(",;")):
            yield line, text


def _words(text: str, points: bool) -> list[str]:
    """Split a line. Its commas are decimal marks unless the numbers have `points`, or there are several."""
    words = [word for word in re.split(r",?[;\s]+", text) if word]
    if words and (points or words[0].count(",") > 1) and "," in words[0]:
        return [*words[0].split(","), *words[1:]]
    return words


def _not_a_number(path: Path, line: int, text: str) -> DataError:
    return DataError(f"{path}, line {line}: {text[:40]!r} is not a number; correct or remove it")
