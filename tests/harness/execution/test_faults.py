"""Hangs, crashes, signals, full disks and endless files."""

import json
import os
import resource
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.records.folder import claimed
from support.commands import CHECKOUT, record, rows
from support.files import write, write_music

# The function tells the tracks apart by their length in seconds.
FAULTY = """
import ctypes, os, pathlib, time

def tempo(samples, sample_rate):
    seconds = round(len(samples) / sample_rate)
    with open("calls", "a") as log:
        log.write(f"{seconds}\\n")
    if seconds == 4 and not pathlib.Path("mended").exists():
        time.sleep(1000)
    if seconds == 5:
        ctypes.string_at(0)
    if seconds == 6:
        os._exit(3)
    if seconds == 7:
        raise SystemExit("gave up")
    return 120
"""
COMMAND = ("algo=function", "algo.callable=faulty.tempo", "dataset=folder", "dataset.root=music")


def tracks(*lengths):
    write("faulty.py", FAULTY)
    for seconds in lengths:
        write_music(f"music/{seconds}_120bpm.wav", 120, seconds=seconds)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_track_that_hangs_or_kills_its_worker_fails_alone(call, jobs):
    tracks(3, 4, 5, 6, 7, 8)
    predictions = call("run", *COMMAND, "timeout=2", f"jobs={jobs}").predictions
    assert [row["status"] for row in predictions.values()] == ["ok", *["failed"] * 4, "ok"]
    for seconds, reason in (
        (4, "timed out after 2 s"),
        (5, "Segmentation"),
        (6, "exit code 3"),
        (7, "gave up"),
    ):
        assert reason in predictions[f"{seconds}_120bpm"]["error"]


def test_a_worker_that_is_killed_from_outside_gets_its_track_once_more():
    def tempo(samples, sample_rate):
        seconds = round(len(samples) / sample_rate)
        with Path(f"calls_{seconds}").open("a") as log:
            log.write("x")
        if seconds == 4 or Path("calls_3").stat().st_size == 1:
            os.kill(os.getpid(), signal.SIGKILL)
        return 120

    tracks(3, 4)
    assert evaluate(tempo, Folder("music"), jobs=1).predictions.status.tolist() == ["ok", "failed"]
    assert [Path(f"calls_{seconds}").read_text() for seconds in (3, 4)] == ["xx", "xx"]


def test_slow_imports_do_not_count_against_a_track(call):
    tracks(3)
    write("faulty.py", "import time\ntime.sleep(1.5)\n" + FAULTY)
    assert call("run", *COMMAND, "timeout=1").predictions["3_120bpm"]["status"] == "ok"


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_or_sweep_leaves_no_worker_is_not_reported_and_resumes(call, sign):
    tracks(2, 3, 4)
    swept = sign == signal.SIGKILL
    where = ("-m", "seed=0,1", "hydra.sweep.dir=runs/two") if swept else ("hydra.run.dir=runs/one",)
    command = (*COMMAND, "algo.depends_on=[]", "jobs=1", *where)
    process = subprocess.Popen(
        [sys.executable, CHECKOUT / "run.py", *command],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (Path("calls").exists() and "4" in Path("calls").read_text()):
        assert process.poll() is None
        time.sleep(0.05)
    children = psutil.Process(process.pid).children(recursive=True)
    (os.killpg if sign == signal.SIGINT else os.kill)(process.pid, sign)  # a terminal signals the whole group
    # The workers hold the same pipe, so this returns only once they are gone too.
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == (-9 if sign == signal.SIGKILL else 130)
    assert children and all(child.status() == "zombie" for child in psutil.wait_procs(children, 2)[1])
    assert "unfinished" in call("report").refusal
    write("mended", "")
    assert [record(folder)["status"] for folder in call("run", *command).folders] == [{"ok": 3}] * (1 + swept)
    assert Path("calls").read_text().split() == ["2", "3", "4", "4"]


def test_a_full_disk_leaves_no_run_that_looks_complete(run, call, music, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # or Python would keep a .pyc that was cut short

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1200, 1200))

    folder = ("dataset=folder", "dataset.root=music")
    assert (
        "free some space"
        in run("algo=constant", *folder, "hydra.run.dir=runs/cut", preexec_fn=small_files).refusal
    )
    left = {path.name for path in Path("runs/cut").iterdir()}
    assert {".unfinished", "predictions.csv"} <= left <= {".unfinished", "predictions.csv", "details.jsonl"}
    call("run", "algo=constant", *folder)
    report = call("report", "--summary")
    assert report.code == 0 and "cut is an unfinished run" in report.err
    assert "unfinished" in Path("reports/latest/README.md").read_text()


def test_two_runs_cannot_share_a_folder(run, music):
    with claimed(Path("busy")):
        assert "another run" in run("dataset=folder", "dataset.root=music", "hydra.run.dir=busy").refusal


def test_a_newer_format_is_refused_by_name_and_a_damaged_run_gives_way_to_an_older_one(call, music):
    older, newer = (call("run", "algo=constant", "dataset=folder", "dataset.root=music") for _ in range(2))
    for name in ("predictions.csv", "details.jsonl"):
        path = newer.folder / name
        path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-1]))
    report = call("report", "--summary")
    assert report.code == 0 and f"{newer.folder} is damaged" in report.err
    write(older.folder / "run.json", json.dumps({"format": 99}))
    assert f"{older.folder} has run format 99" in call("report", older.folder).refusal


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files and a memory cap")
def test_endless_audio_and_huge_tables_are_refused_from_their_headers_under_a_memory_cap(
    run, music, monkeypatch
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    for name, hours in (("endless", 13), ("long", 11)):
        size = hours * 3600 * 16000
        header = struct.pack(
            "<4sI8sIHHIIHH4sI", b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, 16000, 16000, 1, 8, b"data", size
        )
        with (music / f"{name}_120bpm.wav").open("wb") as file:
            file.write(header)
            file.truncate(44 + size)
    result = run("algo=constant", "dataset=folder", "dataset.root=music", preexec_fn=capped)
    assert "past the limit of 12 hours" in result.predictions["endless_120bpm"]["error"]
    assert "out of memory" in result.predictions["long_120bpm"]["error"]
    assert sum(row["status"] == "ok" for row in rows(result.folder / "predictions.csv")) == 4
    with Path("huge.csv").open("wb") as file:
        file.truncate(5_000_000_000)
    assert (
        "past the limit of 50 MB"
        in run("dataset=manifest", "dataset.path=huge.csv", preexec_fn=capped).refusal
    )
