"""Run folders with chosen predictions, written without any audio."""

import itertools
from pathlib import Path

from bpmbench.algorithms import Estimate
from bpmbench.datasets import About, Track
from bpmbench.harness.records.folder import write_run
from bpmbench.harness.records.prediction import Outcome, Prediction
from bpmbench.harness.records.run import Request, Run
from bpmbench.harness.records.scoring import Scores
from bpmbench.harness.report.comparison import compare
from bpmbench.harness.report.discovery import find_runs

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
):
    """`estimates` are tempi or Estimates. By default every track's reference is 100 BPM."""
    tracks = tracks or [Track(f"t{i:04}", None, 100.0, "rock") for i in range(len(estimates))]
    predictions = [
        Prediction(
            track, Outcome(e if isinstance(e, Estimate) else Estimate(e), seconds=0.01, audio_digest=audio)
        )
        for track, e in zip(tracks, estimates, strict=True)
    ]
    config = {
        "algo": {"_target_": algo, **(parameters or {})},
        "dataset": options or {},
        "limit": None,
        "seed": 0,
    }
    count = next(_counter)
    folder = Path("runs") / f"{-count}"  # so that names do not sort as dates do
    folder.mkdir(parents=True)
    about = About(dataset, full_size=full_size)
    run = Run(
        folder, Request(algo, dataset, experiment, [], config), about, predictions, [], f"{count:09}", 1.0
    )
    write_run(run, Scores(predictions))
    return run


def comparisons():
    runs, notes = find_runs([Path("runs")])
    return compare(runs, notes), notes


def cells(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.text_rows]
