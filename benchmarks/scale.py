"""What one run in shards costs the process that starts it, as the number of tracks grows.

    python benchmarks/scale.py [TRACKS ...]

The default is 10,000 and 100,000 tracks, which takes about six minutes. The tracks are links to short silent
files, and the estimator is `constant`. Time is that process's CPU time, and memory is its peak resident size.
A small run is repeated until it has had as many tracks as the largest, and its mean is given, since on a busy
host one may be twice as fast as the next.
"""

# pyright: reportMissingImports=false
# The name `bpmbench` exists only once the project is installed, which pyright cannot follow.

import gc
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from bpmbench.harness.execution.runner import Timing
from bpmbench.harness.execution.shards import Shard, Sharded
from bpmbench.harness.execution.worker import YOUNG_OBJECTS
from bpmbench.harness.planning.arguments import jobs_of
from bpmbench.harness.planning.plan import Planner
from bpmbench.harness.report.analysis.discovery import find_runs
from bpmbench.harness.report.sections.terminal import sweep_tables

SHARDS = 10
FOLDERS = 20


def write_tracks(root: Path, count: int) -> None:
    for i in range(count):
        folder = root / f"genre{i % FOLDERS}"
        path = folder / f"take{i:07}x_{80 + i % 80}bpm.wav"
        if i < FOLDERS:
            folder.mkdir(parents=True)
            soundfile.write(path, np.zeros(800 * (1 + i)), 8000)
        else:
            path.hardlink_to(folder / f"take{i % FOLDERS:07}x_{80 + i % FOLDERS}bpm.wav")


def in_a_new_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def measure(count: int) -> dict[str, float]:
    found: dict[str, float] = {}
    gc.set_threshold(YOUNG_OBJECTS)  # as the command does

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        start = time.process_time()
        yield
        found[f"{name}, s"] = time.process_time() - start

    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_tracks(Path("music"), count)
        keys = {"dataset.root": "music", "shards": SHARDS, "cache": False}
        [job] = jobs_of({"algo": ["constant"], "dataset": ["folder"]}, keys, False, None)
        with stage("planning"):
            run = Sharded(Planner().plan(job), {})
        with in_a_new_process() as node:
            list(node.map(Shard.carry_out, run.missing))
        with stage("pooling"):
            assert len(run.finish(Timing())[0].predictions) == count
        with stage("the closing table"):
            sweep_tables(*find_runs([job.folder]))
        found["the run folder, MB"] = sum(path.stat().st_size for path in job.folder.iterdir()) / 1e6
    return found | {"memory, MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3}


if __name__ == "__main__":
    counts = [int(word) for word in sys.argv[1:]] or [10_000, 100_000]
    columns: list[list[dict[str, float]]] = [[] for _ in counts]
    for tracks, column in zip(counts, columns, strict=True):
        for _ in range(max(counts) // tracks):
            with in_a_new_process() as process:
                column.append(process.submit(measure, tracks).result())
    print(f"{'tracks':24}" + "".join(f"{tracks:10,}" for tracks in counts) + f"{'ratio':>8}")
    for row in columns[0][0]:
        values = [np.mean([found[row] for found in column]) for column in columns]
        print(f"{row:24}" + "".join(f"{value:10.2f}" for value in values) + f"{values[-1] / values[0]:8.1f}")
