"""Finding the run folders that a report covers."""

import gc
import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ....datasets import Track
from ...errors import UsageError
from ...records.folder import RECORD, UNFINISHED, read_record, read_run
from ...records.prediction import Prediction
from ...records.run import STUDIES, Request, Run, counted
from .identity import CORRECTED
from .naming import listed
from .settings import configuration, with_later_keys


@dataclass(frozen=True)
class _Found:
    """A finished run of which only run.json has been read. It is `named` if the user gave its very folder."""

    folder: Path
    record: dict[str, Any]
    request: Request
    named: bool

    @property
    def key(self) -> tuple[object, ...]:
        """The same for runs of which the newest stands for all."""
        request, made_in = self.request, self.record["format"]
        study = request.experiment if request.experiment in STUDIES else None
        # A list of tracks or of folds may have been edited.
        tracks = (request.config.get("tracks") or request.config.get("folds")) and self.record["fingerprint"]
        uncorrected = self.is_uncorrected and (request.algo != "wei" or f"format {made_in}")
        return configuration(request), study, request.variation, tracks, uncorrected

    @property
    def is_uncorrected(self) -> bool:
        """Whether its name stands for another method today, which therefore does not replace it."""
        return self.record["format"] <= CORRECTED.get(self.request.algo, 0)

    @property
    def digest(self) -> object:
        if identity := self.record.get("identity"):
            return identity["digest"]
        return self.record.get("git_commit") or self.record.get("versions", {}).get("bpmbench")


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Runs are millions of objects without cycles, which the collector would search again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collecting()
def find_runs(paths: Sequence[Path], distinct: bool = True) -> tuple[list[Run], list[str]]:
    """The runs at or below `paths`, oldest first, and notes on the folders that were skipped or replaced.

    With `distinct`, the newest complete run stands for all of its configuration, except that each of the
    STUDIES keeps its own. A folder that is named itself is always used, and refused if it cannot be.
    """
    found, unread = _records(paths)
    skipped = [f"Skipped: {error}." for folder, error in unread.items() if not _was_repeated(folder, found)]
    versions: dict[object, list[_Found]] = {}
    for one in found:
        versions.setdefault(one.key if distinct and not one.named else one.folder, []).append(one)
    runs, replaced, tracks = [], [], {}
    for same in versions.values():
        same.sort(key=lambda one: (one.record["started"], one.folder), reverse=True)
        # A plain repeat of an experiment's run still belongs in that paper's tables.
        experiment = next(filter(None, (one.request.experiment for one in same)), None)
        for i, one in enumerate(same):
            try:
                runs.append(_lean(read_run(one.folder), replace(one.request, experiment=experiment), tracks))
            except UsageError as error:
                if one.named:
                    raise
                skipped.append(f"Skipped: {error}.")
            else:
                replaced += [(older, one) for older in same[i + 1 :]]
                break
    if not runs:
        where = ", ".join(map(str, paths))
        raise UsageError("\n".join([f"no finished run in {where}: make one with run.py", *skipped[:5]]))
    return sorted(runs, key=_in_order), [*skipped, *_replacements(replaced)]


def _records(paths: Sequence[Path]) -> tuple[list[_Found], dict[Path, UsageError]]:
    """Each folder once, however many of the paths lead to it, and those whose run.json cannot be read."""
    found: dict[Path, _Found] = {}
    unread = {}
    for path in paths:
        if not path.is_dir():
            raise UsageError(f"{path} is not a folder: name a run folder or its parent, or make a run first")
        for folder in _run_folders(path):
            try:
                if folder == path or folder.resolve() not in found:
                    record = read_record(folder)
                    found[folder.resolve()] = _Found(folder, record, record["request"], folder == path)
            except UsageError as error:
                if folder == path and (folder / RECORD).exists():
                    raise
                unread[folder] = error
    newest_format = max((one.record["format"] for one in found.values()), default=0)
    for place, one in found.items():
        if one.record["format"] < newest_format:
            later = [new.request for new in found.values() if new.record["format"] > one.record["format"]]
            groups = ["dataset"] if one.is_uncorrected else ["dataset", "algo"]
            found[place] = replace(one, request=with_later_keys(one.request, later, groups))
    return list(found.values()), unread


def _was_repeated(folder: Path, found: Sequence[_Found]) -> bool:
    """Whether the run that was interrupted in `folder` has since been finished in another."""
    marker = folder / UNFINISHED
    if (folder / RECORD).exists() or not marker.exists():
        return False
    began = datetime.fromtimestamp(int(marker.stat().st_mtime), UTC).isoformat()
    later = [one for one in found if one.record["started"] >= began]
    try:
        wanted = configuration(Request(**json.loads(marker.read_bytes())))
    except (
        OSError,
        ValueError,
        TypeError,
        KeyError,
    ):  # earlier releases left only the folder's name to go by
        return _plain_name(folder) in {_plain_name(one.folder) for one in later}
    return any(configuration(one.record["request"]) == wanted for one in later)


def _plain_name(folder: Path) -> str:
    """Without the date and the random ending of a run's default name."""
    return re.sub(r"^\d{8}-\d{6}_(.+)_[0-9a-f]{6}$", r"\1", folder.name)


def _replacements(pairs: Sequence[tuple[_Found, _Found]]) -> Iterator[str]:
    """`pairs` hold an older run, and the newer one that is used in its place."""
    changed = [(old, new) for old, new in pairs if old.digest != new.digest]
    if changed:
        where = (f"{new.request.name or new.request.algo} on {new.request.dataset}" for _, new in changed)
        old, new = changed[0]
        yield (
            f"A newer run replaces an older one that had the same configuration but other code or files: "
            f"{listed(list(dict.fromkeys(where)))}. To compare two such runs, name both folders, "
            f"as in {old.folder} {new.folder}."
        )
    if count := len(pairs) - len(changed):
        yield f"Newer runs of the same configuration and code replace {counted(count, 'older run')}."


def _in_order(run: Run) -> tuple[object, ...]:
    """The jobs of a sweep may start together, and its folders start with their numbers."""
    job = run.folder.name.partition("_")[0]
    return run.started, run.folder.parent, int(job) if job.isdecimal() else 0, run.folder


def _lean(run: Run, request: Request, known: dict[Track, Track]) -> Run:
    """Without the bulk that no table reads, and sharing the `known` tracks, so that sweeps fit in memory."""

    def lean(prediction: Prediction) -> Prediction:
        outcome, estimate = prediction.outcome, prediction.outcome.estimate
        if estimate.beats or estimate.windows:
            windows = estimate.windows if request.algo == "dixon" else ()  # only his table reads them
            outcome = replace(
                outcome, estimate=replace(estimate, beats=None, downbeats=None, windows=windows)
            )
        track = known.setdefault(prediction.track, prediction.track)
        return Prediction(**vars(prediction) | {"track": track, "outcome": outcome})  # quicker than replace

    slim = replace(run, request=request, predictions=[lean(prediction) for prediction in run.predictions])
    return slim.with_fingerprint(run.fingerprint)


def _run_folders(path: Path) -> Iterator[Path]:
    for folder, subfolders, files in os.walk(path):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        if {RECORD, UNFINISHED, "predictions.csv"} & set(files):
            yield Path(folder)
