"""The real librosa compiles for a minute, so a miniature stands in for it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bpmbench.algorithms.peers.librosa_cache import ANNOUNCEMENT
from support.files import tree, write, write_music

LIBROSA = {
    "__init__.py": "from .version import version",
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
GUARDED = """
import sys
from bpmbench.algorithms.peers.librosa_cache import LibrosaGuard
sys.meta_path.insert(0, LibrosaGuard())
"""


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


def test_librosa_is_compiled_again_only_when_it_is_upgraded():
    Path("machine_code").touch()
    assert [python("import librosa").stderr for _ in range(2)] == [ANNOUNCEMENT + "\n", ""]
    write("site-packages/librosa/version.py", "version = '2'")
    assert python("import librosa").stderr == ANNOUNCEMENT + "\n"


def test_a_broken_module_of_librosa_troubles_only_those_who_import_it():
    write("site-packages/librosa/core/loops.py", "raise RuntimeError('broken')")
    assert python("import librosa").returncode == 0
    error = python("import librosa.core.loops").stderr
    assert "RuntimeError: broken" in error and ANNOUNCEMENT not in error


def test_nothing_is_compiled_where_numba_is_switched_off():
    methods = "import librosa, bpmbench.algorithms as ours; ours.Wei().warm_up()"
    done = python(methods, NUMBA_DISABLE_JIT="1")
    assert (done.returncode, done.stderr) == (0, "")
