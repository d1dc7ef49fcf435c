"""The run folder: writing it so that it cannot look complete when it is not, and reading it back."""

from __future__ import annotations

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...algorithms import Estimate, WindowTempo
from ...datasets import About, Excerpt, Notice, Track
from ...metrics import BeatScores
from ..errors import UsageError
from .atomic import write_atomically
from .formats import csv_rows, csv_text, table_markdown
from .prediction import Outcome, Prediction
from .run import Credit, Identity, Request, Run, TempoRange
from .scoring import BEAT_METRICS, DOWNBEAT_METRICS, Scores
from .summary import run_tables

FORMAT = 3
RECORD = "run.json"
UNFINISHED = ".unfinished"
COLUMNS = (
    *("track_id", "genre", "reference_bpm", "estimated_bpm", "status", "error", "seconds"),
    *("note", "second_bpm", "weight", *BEAT_METRICS, "audio_digest"),
    *("fold", *DOWNBEAT_METRICS),
)
NOT_IN_FORMAT_2 = {
    "name": "",
    "repeat": None,
    "repeat_of": "",
    "identity": None,
    "credit": None,
    "readings": (),
}


def refuse_finished(folder: Path) -> None:
    if (folder / RECORD).exists():
        raise UsageError(f"{folder} already holds a finished run: name another folder, or delete that one")


def mark_unfinished(folder: Path, request: Request | None = None) -> None:
    """The marker holds the `request`, by which a report can tell that the run has since been repeated."""
    refuse_finished(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / UNFINISHED).touch()
    if request:
        with suppress(OSError):  # a full disk is reported when the results are written
            (folder / UNFINISHED).write_text(json.dumps(asdict(request)), encoding="utf-8")


@contextmanager
def claimed(folder: Path, finishing: bool = True) -> Iterator[None]:
    """Hold `folder` for one run. The lock dies with the process, so a killed run can be repeated in place."""
    mark_unfinished(folder)
    with (folder / UNFINISHED).open("a") as marker:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(f"another run is writing to {folder}: name another folder") from None
            except OSError:
                pass  # a file system without locks
        refuse_finished(folder)
        yield
    if finishing:
        with suppress(OSError):
            (folder / UNFINISHED).unlink()


def write_predictions(folder: Path, predictions: Sequence[Prediction]) -> None:
    write_atomically(folder / "predictions.csv", csv_text([COLUMNS, *map(_row, predictions)]), durable=True)


def write_run(run: Run, scores: Scores) -> None:
    write_predictions(run.folder, run.predictions)
    record = {
        "format": FORMAT,
        **asdict(run.request),
        "about": asdict(run.about),
        "tracks": len(run.predictions),
        "fingerprint": run.fingerprint,
        "status": Counter(p.outcome.status for p in run.predictions),
        "reused": Counter(p.outcome.reused for p in run.predictions if p.outcome.reused),
        "timing": {"started": run.started, "seconds": run.seconds, "workers": run.workers},
        "tempo_range": run.tempo_range and asdict(run.tempo_range),
        "versions": run.versions,
        "git_commit": run.git_commit,
        "identity": run.identity and asdict(run.identity),
        "credit": run.credit and asdict(run.credit),
        "readings": run.readings,
    }
    files = {
        "details.jsonl": "".join(
            json.dumps(_details(p), separators=(",", ":")) + "\n" for p in run.predictions
        ),
        "scores.csv": csv_text(
            [("genre", "metric", "tolerance", "n", "value", "ci_low", "ci_high"), *scores.score_rows()]
        ),
        "errors.csv": csv_text([("genre", "metric", "n", "value"), *scores.error_rows()]),
        "notices.csv": csv_text([("kind", "item"), *((n.kind, n.item) for n in run.notices)]),
        "genres.md": "\n".join(map(table_markdown, reversed(run_tables(run, scores)))),
        RECORD: json.dumps(record, indent=2) + "\n",  # last: it marks the run as complete
    }
    for name, content in files.items():
        write_atomically(run.folder / name, content, durable=True)


def _row(prediction: Prediction) -> tuple[object, ...]:
    track, outcome = prediction.track, prediction.outcome
    return (
        *(
            track.id,
            track.genre,
            track.bpm,
            outcome.estimate.bpm,
            outcome.status,
            outcome.error,
            outcome.seconds,
        ),
        *(outcome.note, track.second_bpm, track.weight, *(prediction.beat_scores or [None] * 3)),
        *(outcome.audio_digest, prediction.fold, *(prediction.downbeat_scores or [None] * 3)),
    )


def _details(prediction: Prediction) -> dict[str, object]:
    track, estimate = prediction.track, prediction.outcome.estimate
    return {
        "track_id": track.id,
        "candidates": estimate.candidates,
        "beats": estimate.beats,
        "windows": [(w.start, w.end, w.bpm, w.local_bpm) for w in estimate.windows],
        "reference_beats": track.beats,
        "audio": track.audio and str(track.audio.absolute()),
        "excerpt": track.excerpt and asdict(track.excerpt),
        "weight": estimate.weight,
        "downbeats": estimate.downbeats,
        "reference_downbeats": track.downbeats,
        "beat_span": track.beat_span,
        "audio_seconds": prediction.outcome.audio_seconds,
    }


def read_record(folder: Path) -> dict[str, Any]:
    """The content of run.json; raises UsageError if it is missing, damaged or of a newer format."""
    if not (folder / RECORD).exists():
        raise UsageError(f"{folder} is an unfinished run (it has no {RECORD}): repeat its command to resume")
    with _reading(folder):
        record = json.loads((folder / RECORD).read_bytes())
        if record["format"] > FORMAT:
            raise UsageError(
                f"{folder} has run format {record['format']}, and this bpmbench reads up "
                f"to {FORMAT}: upgrade it"
            )
        if record["format"] == 1:
            record = _from_format_1(record)
        if record["format"] <= 2:
            record = NOT_IN_FORMAT_2 | record
        record["request"] = Request(*(record[key] for key in Request.__dataclass_fields__))
        record["started"] = record["timing"]["started"]
        return record


def _from_format_1(record: dict[str, Any]) -> dict[str, Any]:
    """Such a run is of clean audio, with each method's own range, and does not say where its audio was."""
    config = {"tempo_range": None, "tracks": None, "degrade": {}, **record["config"]}
    return {
        **record,
        "config": config,
        "degrade": "none",
        "variation": "",
        "repeatable": True,
        "tempo_range": None,
    }


def read_run(folder: Path) -> Run:
    record = read_record(folder)
    with _reading(folder):
        rows, notices = (
            csv_rows((folder / n).read_bytes().decode()) for n in ("predictions.csv", "notices.csv")
        )
        details = map(json.loads, (folder / "details.jsonl").read_bytes().splitlines())
        run = Run(
            folder,
            record["request"],
            About(**{**record["about"], "genre_order": tuple(record["about"]["genre_order"])}),
            [_prediction(row, more) for row, more in zip(rows, details, strict=True)],
            [Notice(**notice) for notice in notices],
            record["started"],
            record["timing"]["seconds"],
            record["tempo_range"] and TempoRange(**record["tempo_range"]),
            record["versions"],
            record["git_commit"],
            record["timing"].get("workers"),
            record["identity"] and Identity(**record["identity"]),
            record["credit"] and Credit(**record["credit"]),
            tuple(record["readings"]),
        )
        if run.fingerprint != record["fingerprint"]:
            raise ValueError(f"its tracks or labels are not the ones that {RECORD} records")
        return run


@contextmanager
def _reading(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise UsageError(f"{folder} is damaged ({type(error).__name__}: {error}): repeat the run") from error


def _prediction(row: dict[str, str], details: dict[str, Any]) -> Prediction:
    """Whatever an earlier format lacks is read as absent."""

    def optional(column: str) -> float | None:
        return float(row[column]) if row[column] else None

    def times(key: str) -> Any:
        return None if details.get(key) is None else tuple(details[key])

    def scores(columns: Iterable[str]) -> BeatScores | None:
        cells = [row.get(column, "") for column in columns]
        return BeatScores(*map(float, cells)) if cells[0] else None

    track = Track(
        row["track_id"],
        Path(details["audio"]) if details.get("audio") else None,
        float(row["reference_bpm"]),
        row["genre"],
        times("reference_beats"),
        optional("second_bpm"),
        optional("weight"),
        Excerpt(**details["excerpt"]) if details.get("excerpt") else None,
        downbeats=times("reference_downbeats"),
        beat_span=times("beat_span"),
    )
    estimate = Estimate(
        optional("estimated_bpm"),
        details["candidates"],
        details["beats"],
        tuple(WindowTempo(*window) for window in details["windows"]),
        weight=details.get("weight"),
        downbeats=details.get("downbeats"),
    )
    outcome = Outcome(
        estimate,
        row["error"],
        optional("seconds"),
        row["note"],
        row["audio_digest"],
        audio_seconds=details.get("audio_seconds"),
    )
    return Prediction(track, outcome, scores(BEAT_METRICS), scores(DOWNBEAT_METRICS), row.get("fold", ""))
