"""The real librosa compiles for a minute, so a miniature stands in for it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bpmbench.algorithms.peers.librosa_cache import ANNOUNCEMENT
from support.files import tree, write, write_music

LIBROSA = {
    "__init__.py": """
from .version import version
def __getattr__(name):
    if name != "feature":
        raise AttributeError(name)
    import librosa.feature
    return librosa.feature
""",
    "feature.py": "from .core import loops\ndef tempo(y, sr): return [120]",
    "version.py": "version = '1'",
    "core/__init__.py": "",
    "core/loops.py": """
import pathlib, time
if not pathlib.Path("machine_code").exists():
    with open("compilations", "a") as log:
        log.write("x")
    time.sleep(2)
    pathlib.Path("machine_code").touch()
""",
}
IMPORTS_LATE = """
import pathlib, time
deadline = time.monotonic() + 30
while not pathlib.Path("compilations").exists() and time.monotonic() < deadline:
    time.sleep(0.02)
import librosa.core.loops
from bpmbench.algorithms import Constant
class Mine(Constant): pass
"""
GUARDED = "from bpmbench.algorithms.peers.librosa_cache import guard_librosa; guard_librosa(); "


@pytest.fixture(autouse=True)
def miniature(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tree("site-packages/librosa", LIBROSA).parent.absolute()))


def python(code, **environment):
    words = [sys.executable, "-B", "-c", GUARDED + code]
    return subprocess.run(words, capture_output=True, text=True, env=os.environ | environment, timeout=120)


def test_workers_that_import_librosa_together_compile_it_once_and_off_the_clock(run):
    write("mine.py", "def tempo(samples, sample_rate):\n    import librosa.core.loops\n    return 120")
    for seconds in (3, 4):
        write_music(f"music/{seconds}_120bpm.wav", 120, seconds=seconds)
    mine = ("algo=function", "algo.callable=mine.tempo", "dataset=folder", "dataset.root=music")
    result = run(*mine, "jobs=2", "timeout=1.5")
    assert [row["status"] for row in result.predictions.values()] == ["ok", "ok"]
    assert Path("compilations").read_text() == "x"
    assert result.err.count(ANNOUNCEMENT) == 1


def test_planning_and_a_worker_that_warms_up_meanwhile_compile_it_once(run):
    write("mine.py", IMPORTS_LATE)
    write("conf/algo/mine.yaml", "_target_: mine.Mine")
    for seconds in (3, 4):
        write_music(f"music/{seconds}_120bpm.wav", 120, seconds=seconds)
    result = run(
        "--config-dir=conf", "-m", "algo=librosa,mine", "dataset=folder", "dataset.root=music", "jobs=2"
    )
    assert len(result.folders) == 2
    assert Path("compilations").read_text() == "x"


def test_librosa_is_compiled_again_only_when_it_is_upgraded_even_if_a_part_is_broken():
    write("site-packages/librosa/core/loops.py", "raise RuntimeError('broken')")
    assert python("import librosa.core").stderr == ANNOUNCEMENT + "\n"
    error = python("import librosa.core.loops").stderr
    assert "RuntimeError: broken" in error and ANNOUNCEMENT not in error
    write("site-packages/librosa/version.py", "version = '2'")
    assert python("import librosa.core").stderr == ANNOUNCEMENT + "\n"


@pytest.mark.parametrize(
    ("code", "environment"), [("import librosa", {}), ("import librosa.core", {"NUMBA_DISABLE_JIT": "1"})]
)
def test_nothing_is_compiled_if_no_part_is_used_or_numba_is_switched_off(code, environment):
    done = python(code, **environment)
    assert (done.returncode, done.stderr) == (0, "")
