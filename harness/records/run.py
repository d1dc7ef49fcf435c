"""A finished run, in memory."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ...datasets import About, Notice, Track
from . import provenance
from .prediction import Prediction

STUDIES = ("ablation", "sensitivity", "robustness")  # the experiments that vary a method or its audio


@dataclass(frozen=True)
class Request:
    """What was asked for: the chosen config files by name, the overrides, and the resolved config.

    `variation` says what an ablation switched off, or which key a sensitivity run moved. It is empty for the
    method as it stands. A run that Python made of objects which no command can name is not `repeatable`.

    `name` is the user's name for the method's row. `repeat` numbers one of several repeats of a method, and
    `repeat_of` is the same text for all runs that differ only in `${repeat}`.
    """

    algo: str
    dataset: str
    experiment: str | None
    overrides: list[str]
    config: dict[str, Any]
    degrade: str = "none"
    variation: str = ""
    repeatable: bool = True
    name: str = ""
    repeat: int | None = None
    repeat_of: str = ""

    @property
    def degradation(self) -> str:
        """Such as "noise snr_db=10"; empty for clean audio."""
        if self.degrade == "none":
            return ""
        values = {k: v for k, v in self.config["degrade"].items() if k[0] != "_" and v is not None}
        settings = (f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}" for k, v in values.items())
        return " ".join([self.degrade, *settings])


@dataclass(frozen=True)
class TempoRange:
    """The tempi that a run can answer, in BPM.

    `how` is "own" for the method's own range. For the one that `tempo_range` set, it is "searched" if the
    method searched it, and "moved" if its answers were moved into it by octaves.
    """

    low: float
    high: float
    how: str


@dataclass(frozen=True)
class Identity:
    """What lies behind a run's answers. `digest` covers both the `code`'s digest and that of each file."""

    digest: str
    code: str = ""
    files: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Credit:
    """A published system: its name in a paper's table, its citation, and how it was trained.

    `training` is "cross-validated", "unseen", "trained on" or "not stated", for this run's dataset.
    """

    title: str
    bibtex: str
    training: str


@dataclass(frozen=True, eq=False)
class Run:
    """`started` is an ISO 8601 time in UTC; `seconds` is the wall time of the batch that it was in.

    `tempo_range` is None where the method has no known bounds. `versions` and `git_commit` name the code.
    Formats 1 and 2 have no `identity`. `readings` say how the labels and estimates were read.
    """

    folder: Path
    request: Request
    about: About
    predictions: list[Prediction] = field(repr=False)
    notices: list[Notice]
    started: str
    seconds: float
    tempo_range: TempoRange | None = None
    versions: dict[str, str] = field(default_factory=provenance.versions, repr=False)
    git_commit: str | None = field(default_factory=provenance.git_commit)
    workers: int | None = None
    identity: Identity | None = None
    credit: Credit | None = None
    readings: tuple[str, ...] = ()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(prediction.track for prediction in self.predictions)

    def with_fingerprint(self, known: str) -> Self:
        """Spare the slow computation, where the same tracks have been through it."""
        vars(self)["fingerprint"] = known
        return self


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
