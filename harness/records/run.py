"""A finished run, in memory."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ...datasets import About, Notice, Track
from .prediction import Prediction


@dataclass(frozen=True)
class Request:
    """What was asked for: the chosen config files by name, the overrides, and the resolved config."""

    algo: str
    dataset: str
    experiment: str | None
    overrides: list[str]
    config: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Run:
    """`started` is an ISO 8601 time in UTC; `seconds` is the whole run's wall time."""

    folder: Path
    request: Request
    about: About
    predictions: list[Prediction] = field(repr=False)
    notices: list[Notice]
    started: str
    seconds: float

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(prediction.track for prediction in self.predictions)


def fingerprint(tracks: Iterable[Track]) -> str:
    """A digest of the tracks' ids and labels."""
    digest = hashlib.sha256()
    for track in tracks:
        numbers = [None if n is None else float(n) for n in (track.bpm, track.second_bpm, track.weight)]
        digest.update(json.dumps([track.id, track.genre, numbers, track.beats]).encode())
    return digest.hexdigest()


def describe(about: About, count: int) -> str:
    """The words that go with every table: which data, how much of it, and whether it is real."""
    partial = about.full_size is not None and count < about.full_size
    size = f"{count} of {about.full_size} tracks (partial)" if partial else counted(count, "track")
    return f"{about.name}: " + ", ".join(filter(None, ["synthetic" * about.synthetic, size, about.remark]))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
