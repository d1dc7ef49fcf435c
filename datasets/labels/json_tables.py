"""JSON and JSON Lines as the rows of a table."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..corpus import DataError
from .text import MAX_BYTES, parse_tempo

MAX_DEPTH = 20
_FILE = re.compile(r"(?i)(audio_?)?(file|path|file_?(name|path))")
_TIME = re.compile(r"(?i)time|start|onset|seconds|t")
_WRAPPERS = {"tracks", "results", "predictions", "estimates", "data"}
Record = dict[str, Any]


def json_rows(text: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """A header and numbered rows, from a list of objects or rows, or from names mapped to their tempi."""
    content = _parsed(text, path)
    while isinstance(content, dict) and (inner := _wrapped(content)):
        content = inner
    if isinstance(content, list) and all(isinstance(row, list) for row in content):
        yield from ((number, list(map(_cell, row))) for number, row in enumerate(content, 1))
        return
    yield from _table(_records(content, path), path)


def json_row(text: str, path: Path, list_of: str) -> tuple[list[str], list[str]]:
    """The header and the cells of one track's own file: an object, a tempo, or a list of what is named."""
    content = _parsed(text, path)
    if not isinstance(content, dict):
        content = {list_of if isinstance(content, list) and len(content) != 1 else "bpm": content}
    (_, header), (_, cells) = _table([content], path)
    return header, cells


def _table(nested: list[Record], path: Path) -> Iterator[tuple[int, list[str]]]:
    """A field inside another goes by its own name, unless that is taken twice."""
    records = [dict(_fields(record)) for record in nested]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) > MAX_BYTES:
        raise DataError(f"{path} has {len(keys):,} different fields: keep only those that are needed")
    leaves = Counter(key[-1] for key in keys)
    yield 0, [key[-1] if leaves[key[-1]] == 1 else ".".join(key) for key in keys]
    yield from ((number, [record.get(key, "") for key in keys]) for number, record in enumerate(records, 1))


def _parsed(text: str, path: Path) -> Any:
    """Several values in a row are a list. Numbers stay text, so that a name like 007 keeps its form."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_unique)
    too_deep = DataError(f"{path} is nested past the limit of {MAX_DEPTH} levels: write one object a track")
    values, position = [], 0
    try:
        while position < len(text):
            if text[position].isspace():
                position += 1
            else:
                value, position = decoder.raw_decode(text, position)
                values.append(value)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise DataError(f"{path} is not valid JSON ({error}): write it again") from None
    level = values
    for _ in range(MAX_DEPTH):
        inside = (part.values() if isinstance(part, dict) else part for part in level)
        level = [part for parts in inside if parts for part in parts if isinstance(part, dict | list)]
    if level:
        raise too_deep
    return values[0] if len(values) == 1 else values


def _unique(pairs: list[tuple[str, Any]]) -> Record:
    if len(record := dict(pairs)) < len(pairs) and (clash := [k for k, value in pairs if record[k] != value]):
        raise ValueError(f"{clash[0]!r} has two values")
    return record


def _wrapped(content: Record) -> Any:
    """The tracks, where they stand under one key beside a few facts about the run."""
    if isinstance(rows := content.get("data"), list) and content.keys() & {"columns", "index"}:
        return _split_table(content, rows)
    known = [content[key] for key in content.keys() & _WRAPPERS]
    if not known and any(key.lower() in ("bpm", "tempo") for key in content):
        return None  # it is itself a track, whose lists are beats or sections
    values = content.values()
    lists = [value for value in values if isinstance(value, list) and value and isinstance(value[0], dict)]
    maps = [value for value in values if isinstance(value, dict)]
    facts = any(isinstance(value, str) and parse_tempo(value) is None for value in values)
    inner = known or lists or (maps if facts and not any(map(_FILE.fullmatch, content)) else [])
    return inner[0] if len(inner) == 1 and isinstance(inner[0], dict | list) else None


def _split_table(content: Record, rows: list[Any]) -> list[list[Any]]:
    """As pandas's `orient="split"` writes a table or one column. The index may hold the names."""
    table = [content.get("columns", [content.get("name") or "bpm"]), *rows]
    table = [row if isinstance(row, list) else [row] for row in table]
    if not isinstance(index := content.get("index"), list) or len(index) != len(rows):
        return table
    return [[name, *row] for name, row in zip(["", *index], table, strict=True)]


def _records(content: Any, path: Path) -> list[Record]:
    if isinstance(content, list) and all(isinstance(record, dict) for record in content):
        if all(len(record) == 1 for record in content):  # a name and its tempo on each line
            return [_named(*item) for record in content for item in record.items()]
        return content
    if not isinstance(content, dict):
        raise DataError(f"{path} holds no tracks: write one object a track, with its file and its bpm")
    if not any(_FILE.fullmatch(key) or key.lower() in ("bpm", "tempo") for key in content):
        return [_named(*item) for item in content.items()]
    if not all(isinstance(column, dict | list) for column in content.values()):
        return [content]
    rows: dict[object, Record] = {}  # as pandas writes them: a list or an object for each column
    for key, column in content.items():
        for row, value in column.items() if isinstance(column, dict) else enumerate(column):
            rows.setdefault(row, {})[key] = value
    return [_named(name, record) if isinstance(name, str) else record for name, record in rows.items()]


def _named(name: str, value: Any) -> Record:
    if isinstance(value, dict):
        return value if any(map(_FILE.fullmatch, value)) else {"file": name, **value}
    if isinstance(value, list) and len(value) > 3:
        return {"file": name, "bpm": "", "beats": value}
    values = value if isinstance(value, list) else [value]
    return {"file": name, "bpm": ""} | dict(zip(("bpm", "second_bpm", "weight"), values, strict=False))


def _fields(record: Record, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, (*above, key))
        else:
            yield (*above, key), _cell(value)


def _cell(value: Any) -> str:
    """A beat that is an object stands for its time."""
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]"
    if isinstance(value, dict):
        return next((_cell(time) for key, time in value.items() if _TIME.fullmatch(key)), "?")
    return "" if value is None else str(value)
