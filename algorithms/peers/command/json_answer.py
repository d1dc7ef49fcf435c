"""A program's answer as a JSON object: its tempo, candidates, beats and downbeats."""

from __future__ import annotations

import difflib
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...estimate import Estimate
from ..answers import of_beats, of_tempi, of_two_tempi

KEYS = ("tempo", "candidates", "weight", "beats", "downbeats")


def read_json(text: str, audio: Path | None) -> Estimate:
    """Raises ValueError with what is wrong. Keys that are unlike ours, such as a confidence, are ignored."""
    fields = _fields(text)
    if audio and "file" in fields and Path(str(fields["file"])).parts[-2:] not in _names(audio):
        raise ValueError('its "file" is not the path that the program was given')
    tempi = _tempi(fields)
    beats = fields.get("beats")
    if isinstance(beats, list) and beats and all(isinstance(row, list) and len(row) == 2 for row in beats):
        timed = of_beats(*(_numbers(list(column), "beats") for column in zip(*beats, strict=True)))
    else:
        timed = Estimate() if beats is None else of_beats(_numbers(beats, "beats"))
    if (downbeats := fields.get("downbeats")) is not None:
        timed = replace(timed, downbeats=_numbers(downbeats, "downbeats"))
    if timed.beats and tempi.bpm is None:
        return timed
    return replace(tempi, beats=timed.beats, downbeats=timed.downbeats)


def _names(audio: Path) -> tuple[tuple[str, ...], ...]:
    return audio.parts[-2:], audio.parts[-1:]


def _fields(text: str) -> dict[str, Any]:
    try:
        given = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not one JSON object ({getattr(error, 'msg', 'too deep')})") from None
    fields = {key.lower(): value for key, value in given.items()}
    if "bpm" in fields:
        fields.setdefault("tempo", fields.pop("bpm"))
    for key in sorted(fields.keys() - KEYS):
        for meant in difflib.get_close_matches(key, KEYS, 1):
            if meant not in fields:
                raise ValueError(f'call its key "{key[:30]}" "{meant}", or leave it out')
    if not fields.keys() & KEYS:
        raise ValueError(f"it has none of the keys {', '.join(KEYS)}")
    return fields


def _tempi(fields: dict[str, Any]) -> Estimate:
    listed = _numbers([] if fields.get("candidates") is None else fields["candidates"], "candidates")
    tempo, weight = (_number(fields.get(key), key) for key in ("tempo", "weight"))
    if math.isnan(weight):
        ranked = of_tempi(listed)
    elif len(listed) == 2:
        ranked = of_two_tempi(listed[0], listed[1], weight)
    else:
        raise ValueError('"weight" is the share of the first of two "candidates": give two')
    if "tempo" not in fields or tempo == ranked.bpm:
        return ranked
    if (stated := of_tempi([tempo])).bpm is None:
        return stated
    second = ranked.weight is not None and tempo == ranked.candidates[-1]
    return replace(of_tempi([tempo, *ranked.candidates]), weight=1 - (ranked.weight or 0) if second else None)


def _number(value: object, key: str) -> float:
    if value is None:
        return math.nan
    if not isinstance(value, float):
        raise ValueError(f'"{key}" must be a number or null')
    return value


def _numbers(values: object, key: str) -> tuple[float, ...]:
    if not isinstance(values, list) or not all(isinstance(value, float) for value in values):
        raise ValueError(f'"{key}" must be a list of numbers')
    return tuple(values)
