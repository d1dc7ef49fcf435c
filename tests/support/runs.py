"""Run folders with chosen predictions, written without any audio."""

import itertools
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from bpmbench.algorithms import Estimate
from bpmbench.datasets import About, Track
from bpmbench.harness.records.folder import write_run
from bpmbench.harness.records.prediction import Outcome, Prediction
from bpmbench.harness.records.run import Identity, Request, Run, TempoRange
from bpmbench.harness.records.scoring import Scores
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.analysis.discovery import find_runs
from bpmbench.harness.report.analysis.studies import separate

_counter = itertools.count()


def make_run(
    algo,
    estimates,
    tracks=None,
    *,
    parameters=None,
    dataset="mine",
    options=None,
    full_size=None,
    experiment=None,
    audio="",
    variation="",
    degrade=None,
    tempo_range=None,
    overrides=(),
    settings=None,
    repeatable=True,
    name="",
    repeat=None,
    code="same",
    files=None,
    **fields,
):
    """`estimates` are tempi, Estimates or Outcomes. By default every track's reference is 100 BPM.

    `degrade` is a name and its fields, `tempo_range` the arguments of a TempoRange, `settings` more of the
    config's top level, and `fields` more of the Run. `code` and `files` make its identity; with `code=None`
    it has none. The repeats of one `algo` belong together.
    """
    tracks = tracks or [Track(f"t{i:04}", None, 100.0, "rock") for i in range(len(estimates))]
    predictions = [Prediction(track, _outcome(e, audio)) for track, e in zip(tracks, estimates, strict=True)]
    kind, strength = degrade or ("none", {})
    bounds = tempo_range and TempoRange(*tempo_range)
    config = {
        "algo": {"_target_": algo, **(parameters or {})},
        "dataset": options or {},
        "degrade": {"_target_": kind, **strength},
        "tempo_range": [bounds.low, bounds.high] if bounds and bounds.how != "own" else None,
        "tracks": None,
        "limit": None,
        "seed": 0,
        **(settings or {}),
    }
    count = next(_counter)
    folder = Path("runs") / f"{-count}"  # so that names do not sort as dates do
    folder.mkdir(parents=True)
    request = Request(algo, dataset, experiment, list(overrides), config, kind, variation, repeatable)
    request = replace(request, name=name, repeat=repeat, repeat_of="" if repeat is None else algo)
    if code is not None:
        fields["identity"] = Identity(repr([code, sorted((files or {}).values())]), code, files or {})
    remark = request.degradation and f"degraded: {request.degradation}"
    about = About(dataset, full_size=full_size, remark=remark)
    started = (datetime(2025, 1, 1, tzinfo=UTC) + timedelta(seconds=count)).isoformat()
    run = Run(folder, request, about, predictions, [], started, 1.0, bounds, **fields)
    write_run(run, Scores(predictions))
    return run


def _outcome(estimate, audio):
    if isinstance(estimate, Outcome):
        return estimate
    estimate = estimate if isinstance(estimate, Estimate) else Estimate(estimate)
    return Outcome(estimate, seconds=0.01, audio_digest=audio)


def comparisons():
    runs, notes = find_runs([Path("runs")])
    return compare(separate(runs, notes)[0], notes), notes


def cells(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.text_rows]
