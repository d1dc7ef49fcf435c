"""Finding the run folders that a report covers."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....algorithms import Estimate
from ...errors import UsageError
from ...records.folder import RECORD, UNFINISHED, read_record, read_run
from ...records.prediction import Prediction
from ...records.run import STUDIES, Request, Run
from .naming import degradation_text, range_text

FETCHING_KEYS = ("download", "url", "store")  # how a dataset got here makes no difference to a run


def find_runs(paths: Sequence[Path], distinct: bool = True) -> tuple[list[Run], list[str]]:
    """The runs at or below `paths`, oldest first, and a note on each folder that was skipped.

    With `distinct`, the newest complete run stands for all of its configuration, except that each of the
    STUDIES keeps its own. A folder that is named itself is always used, and refused if it cannot be.
    """
    runs: dict[Path, Run] = {}
    skipped: list[str] = []
    versions: dict[object, list[tuple[str, Path, Request]]] = {}
    for path in paths:
        if not path.is_dir():
            raise UsageError(f"{path} is not a folder: name a run folder or its parent, or make a run first")
        for folder in _run_folders(path):
            try:
                record = read_record(folder)
                if folder == path:
                    runs[folder.resolve()] = _lean(read_run(folder))
                    continue
            except UsageError as error:
                if folder == path and (folder / RECORD).exists():
                    raise
                skipped.append(f"Skipped: {error}.")
                continue
            key = _repeat_key(record) if distinct else folder
            versions.setdefault(key, []).append((record["started"], folder, record["request"]))
    for repeats in versions.values():
        repeats.sort(key=lambda repeat: repeat[:2], reverse=True)
        # A plain repeat of an experiment's run still belongs in that paper's tables.
        experiment = next(filter(None, (request.experiment for *_, request in repeats)), None)
        for _, folder, request in repeats:
            try:
                runs[folder.resolve()] = replace(
                    _lean(read_run(folder)), request=replace(request, experiment=experiment)
                )
                break
            except UsageError as error:
                skipped.append(f"Skipped: {error}.")
    if not runs:
        where = ", ".join(map(str, paths))
        raise UsageError("\n".join([f"no finished run in {where}: make one with run.py", *skipped[:5]]))
    return sorted(runs.values(), key=_in_order), skipped


def _in_order(run: Run) -> tuple[object, ...]:
    """The jobs of a sweep may start together, and its folders start with their numbers."""
    job = run.folder.name.partition("_")[0]
    return run.started, run.folder.parent, int(job) if job.isdecimal() else 0, run.folder


def _lean(run: Run) -> Run:
    """Without the bulk that no table reads, so that a long sweep fits in memory. Only Dixon's has windows."""

    def lean(prediction: Prediction) -> Prediction:
        estimate = prediction.outcome.estimate
        windows = estimate.windows if run.request.algo == "dixon" else ()
        outcome = replace(
            prediction.outcome, estimate=Estimate(estimate.bpm, estimate.candidates, None, windows)
        )
        return replace(prediction, outcome=outcome)

    return replace(run, predictions=[lean(prediction) for prediction in run.predictions])


def _run_folders(path: Path) -> Iterator[Path]:
    for folder, subfolders, files in os.walk(path):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        if {RECORD, UNFINISHED, "predictions.csv"} & set(files):
            yield Path(folder)


def dataset_settings(request: Request) -> dict[str, object]:
    """What decides a run's tracks and labels."""
    config = request.config
    sample = {"limit": config["limit"], "limit seed": config["seed"]} if config["limit"] else {}
    subset = {"tracks": config["tracks"]} if config.get("tracks") else {}
    own = {key: value for key, value in config["dataset"].items() if key not in FETCHING_KEYS}
    return own | sample | subset


def configuration(request: Request) -> str:
    """The same for a run and its repeat."""
    method = [request.algo, request.config["algo"], range_text(request)]
    data = [request.dataset, dataset_settings(request), degradation_text(request)]
    return json.dumps([*method, *data], sort_keys=True)


def _repeat_key(record: dict[str, Any]) -> tuple[object, ...]:
    request = record["request"]
    study = request.experiment if request.experiment in STUDIES else None
    listed_tracks = request.config.get("tracks") and record["fingerprint"]  # the list may have been edited
    released = request.algo == "wei" and record["format"] == 1  # another method under the same name
    return configuration(request), study, request.variation, listed_tracks, released
