import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from bpmbench.algorithms.peers.librosa_cache import guard_librosa
from support.commands import CHECKOUT, Result
from support.files import write_music
from support.samples import not_the_samples

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

guard_librosa()  # some tests import librosa themselves, in several processes

if "PYTEST_XDIST_WORKER" in os.environ:
    # The cores are busy already, and a worker takes a second to start. A test that needs several sets `jobs`.
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"

REAL_DATA = os.environ.get("BPMBENCH_DATA") and Path(os.environ["BPMBENCH_DATA"]).absolute()


def pytest_collection_finish():
    gc.freeze()  # or every full collection would search all the imported libraries again


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Every test works in an empty folder, and sees no real data unless it asks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))  # a run adds its folder
    monkeypatch.delenv("BPMBENCH_DATA", raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture
def real_data():
    """The project's own samples. Whatever else a user keeps in BPMBENCH_DATA has other tracks and scores."""
    if fault := not_the_samples(REAL_DATA):
        message = f"needs the project's samples in BPMBENCH_DATA (see docs/development.md), but {fault}"
        (pytest.fail if os.environ.get("BPMBENCH_REQUIRE_SAMPLES") else pytest.skip)(message)
    return REAL_DATA


@pytest.fixture
def music(tmp_path):
    """A user's folder of four labelled tracks in two genres."""
    for name, bpm in (("rock/a", 104), ("rock/b", 126), ("jazz/c", 112), ("jazz/d", 138)):
        write_music(tmp_path / "music" / f"{name}_{bpm}bpm.wav", bpm)
    return tmp_path / "music"


@pytest.fixture
def run():
    """`python run.py ...` in a process of its own."""

    def command(*arguments, **options):
        words = [sys.executable, CHECKOUT / "run.py", *map(str, arguments)]
        done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=300, **options)
        return Result(done.returncode, done.stdout, done.stderr)

    return command


@pytest.fixture
def call(monkeypatch, capsys):
    """A command's `main` in this process, which is quicker."""

    def command(name, *arguments):
        from bpmbench.harness.commands import estimate, report, run

        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        capsys.readouterr()
        code, message = 0, ""
        try:
            {"run": run, "report": report, "estimate": estimate}[name].main()
        except SystemExit as stop:
            code, message = (1, stop.code) if isinstance(stop.code, str) else (stop.code, "")
        out, err = capsys.readouterr()
        return Result(code, out, err + message)

    return command
