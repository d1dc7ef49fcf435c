import ast
import os
import py_compile
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from bpmbench import algorithms
from bpmbench.algorithms import Function
from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.cache.code_version import our_sources
from bpmbench.harness.cache.files import files_below
from bpmbench.harness.cache.store import Cache
from support.commands import CHECKOUT, record, rows
from support.files import tree, write, write_music

FOLDER = ("dataset=folder", "dataset.root=music")
PEERS = ("Aubio", "Constant", "Essentia", "Librosa", "Madmom")


def results(result):
    return [(row["estimated_bpm"], row["seconds"]) for row in result.predictions.values()]


def test_a_repeat_or_a_new_label_analyses_nothing_and_keeps_the_true_cost(call, music):
    first = call("run", *FOLDER)
    (music / "rock/a_104bpm.wav").rename(music / "rock/a_50bpm.wav")
    second = call("run", *FOLDER)
    assert (first.record["reused"], second.record["reused"]) == ({}, {"estimate": 4})
    assert results(second) == results(first)
    assert second.predictions["rock/a_50bpm"]["reference_bpm"] == "50.0"
    assert call("run", *FOLDER, "cache_megabytes=0.001").record["reused"] == {"estimate": 4}
    assert list(Path(".cache").glob("*/entries/*/*")) == []  # a lower bound holds even so


def test_a_sweep_reuses_features_for_second_step_parameters_only(call, music):
    call("run", *FOLDER)
    second_step = call("run", *FOLDER, "algo.periodicity.window_seconds=3")
    uncached = call("run", *FOLDER, "algo.periodicity.window_seconds=3", "cache=false", "jobs=1")
    assert (second_step.record["reused"], uncached.record["reused"]) == ({"features": 4}, {})
    assert (second_step.folder / "details.jsonl").read_text() == (
        uncached.folder / "details.jsonl"
    ).read_text()
    assert call("run", *FOLDER, "algo.onset.threshold_scale=3").record["reused"] == {}


def test_new_audio_under_an_old_name_size_and_date_is_analysed(call):
    path = write_music("music/a_100bpm.wav", 100)
    call("run", *FOLDER)
    before = path.stat()
    os.utime(write_music(path, 130), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert float(call("run", *FOLDER).predictions["a_100bpm"]["estimated_bpm"]) == pytest.approx(
        130, rel=0.01
    )


def answer(algo, **keys):
    """The one track's tempo, and whether it came from the cache."""
    run = evaluate(algo, Folder("music"), **keys)
    return run.predictions.estimated_bpm[0], bool(record(run.folder)["reused"])


def edit_unseen(path, content):
    """With the size and the time that the file had, so that Python would take its old .pyc for current."""
    before = Path(path).stat()
    py_compile.compile(path)
    os.utime(write(path, content), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert Path(path).stat().st_size == before.st_size


HIDDEN_IMPORTS = """
import importlib.util, pathlib, sys
from parts import *

def tempo(x, sr):
    sys.path.insert(0, "elsewhere")
    import late
    spec = importlib.util.spec_from_file_location("unlisted", "loose/file.py")
    spec.loader.exec_module(loose := importlib.util.module_from_spec(spec))
    computed = importlib.import_module("com" + "puted")
    return star.A + late.B + loose.C + computed.D + int(pathlib.Path("weights/linked/w").read_text())
"""


def test_an_edit_to_anything_behind_a_users_function_is_never_answered_stale():
    write_music("music/a_100bpm.wav", 100, seconds=3)
    modules = {"parts/star.py": "A", "elsewhere/late.py": "B", "loose/file.py": "C", "computed.py": "D"}
    tree(".", {name: f"{letter} = 25" for name, letter in modules.items()})
    tree(".", {"hidden.py": HIDDEN_IMPORTS, "parts/__init__.py": "__all__ = ['star']", "far/w": "0"})
    Path("weights").mkdir()
    Path("weights/linked").symlink_to("../far")
    algo = Function("hidden.tempo", "weights")
    assert [answer(algo), answer(algo)] == [(100, False), (100, True)]
    for more, (name, letter) in enumerate(modules.items(), 1):
        edit_unseen(name, f"{letter} = 26")
        assert answer(algo) == (100 + more, False)
    write("far/w", "1")
    assert answer(algo) == (105, False)
    write("elsewhere/computed.py", "D = 36")  # no file that was loaded has changed, but this one comes first
    assert answer(algo) == (115, False)


def test_a_users_results_are_reused_once_they_are_declared_and_an_old_pyc_is_not_trusted(call, monkeypatch):
    write_music("music/a_100bpm.wav", 100, seconds=3)
    write("mine/algo/own.yaml", "_target_: declaring.Own")
    source = (
        "import dataclasses\nfrom bpmbench.algorithms import *\n"
        "@dataclasses.dataclass\nclass Own(Algorithm):\n"
        "    bpm: int = 101\n    extract = lambda *_: 0\n    induce = lambda self, _: Estimate(self.bpm)\n"
    )
    write("mine/declaring.py", source)

    def asked(*more):
        monkeypatch.delitem(sys.modules, "declaring", raising=False)
        result = call("run", "--config-dir", "mine", "algo=own", *FOLDER, *more)
        bpm = result.predictions["a_100bpm"]["estimated_bpm"]
        return bpm, bool(result.record["reused"]), result.err.count("algo.depends_on=[]")

    assert asked("algo.depends_on=[]") == ("101.0", False, 0)
    assert asked("-m", "algo.depends_on=[]") == ("101.0", True, 0)
    assert asked() == ("101.0", False, 1)
    edit_unseen("mine/declaring.py", source.replace("101", "102"))
    assert asked("algo.depends_on=[]") == ("102.0", False, 0)
    assert "gone é.pt is missing" in call("run", "algo.depends_on=[mine, gone é.pt]").refusal


def test_weights_that_change_during_a_run_are_pointed_out_and_leave_nothing_in_the_cache(music):
    def retrained_meanwhile(samples, sample_rate):
        Path("weights").write_text("new")
        return 100

    write("weights", "old")
    run = evaluate(retrained_meanwhile, Folder(music), jobs=1, depends_on="weights")
    assert run.notices.kind.str.contains("changed during the run").sum() == 1
    assert list(Path(".cache").glob("*/entries/*/*")) == []


@pytest.mark.parametrize("name", ["Alonso", "Dixon", "Nava", "Scheirer", "Tryfou", "Wei", *PEERS])
def test_the_sources_of_our_methods_hold_all_that_they_import(name):
    sources = our_sources([getattr(algorithms, name).__module__])
    files = {file for path in sources for file in files_below(path) if file.suffix == ".py"}
    for file in files:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                target = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                assert {target.with_suffix(".py"), target / "__init__.py"} & files, (file, node.module)


def test_an_edit_to_a_built_in_algorithm_renews_its_results_and_no_other_edit_does(run, monkeypatch):
    for package in ("algorithms", "compat", "conf", "datasets", "harness", "metrics"):
        shutil.copytree(
            CHECKOUT / package, f"copy/bpmbench/{package}", ignore=shutil.ignore_patterns("__pycache__")
        )
    write("copy/bpmbench/__init__.py", "")  # a regular package comes before the installed namespace
    monkeypatch.setenv("PYTHONPATH", str(Path("copy").absolute()))
    write_music("music/a_100bpm.wav", 100)

    def after_editing(*names):
        for name in names:
            with Path("copy/bpmbench", name).open("a") as file:
                file.write("EDITED = True\n")
        found = run("algo=constant", *FOLDER).record
        return bool(found["reused"]), found["identity"]["digest"]

    _, first = after_editing()
    others = ("metrics/accuracy.py", "datasets/labels/text.py", "algorithms/wei/peaks.py")
    assert after_editing(*others) == (True, first)
    reused, digest = after_editing("algorithms/dsp.py")
    assert not reused and digest != first


def test_failures_are_not_cached(call):
    for seconds in (3, 4):
        write_music(f"music/{seconds}_100bpm.wav", 100, seconds=seconds)
    write(
        "flaky.py",
        "import os\ndef tempo(x, sr):\n    assert len(x) == 3 * sr or os.path.exists('mended')\n"
        "    return 99",
    )
    command = ("algo=function", "algo.callable=flaky.tempo", "algo.depends_on=[]", "jobs=1", *FOLDER)
    assert call("run", *command).record["status"] == {"ok": 1, "failed": 1}
    write("mended", "")
    assert call("run", *command).record["status"] == {"ok": 2}


def test_damaged_entries_are_recomputed(call, music):
    first = call("run", *FOLDER)
    for i, path in enumerate(Path(".cache").glob("*/entries/*/*")):
        content = path.read_bytes()
        path.write_bytes(
            [b"", content[:-9], content[:-20] + bytes([content[-20] ^ 1]) + content[-19:]][i % 3]
        )
    second = call("run", *FOLDER)
    assert second.record["reused"] == {}
    assert [bpm for bpm, _ in results(second)] == [bpm for bpm, _ in results(first)]


@pytest.mark.parametrize("blocked", [["cache"], [f"cache/entries/{i:02x}" for i in range(256)]])
def test_a_cache_that_cannot_be_written_gives_one_warning_and_costs_no_result(call, music, blocked):
    tree(".", dict.fromkeys(blocked, ""))
    result = call("run", "-m", "algo=constant", "algo.bpm=90,100", *FOLDER, "cache_dir=cache", "jobs=2")
    assert [record(folder)["status"] for folder in result.folders] == [{"ok": 4}] * 2
    assert result.err.count("cannot be written") == 1


def test_several_processes_share_one_cache(run, music):
    with ThreadPoolExecutor() as pool:
        folders = [result.folder for result in pool.map(lambda _: run(*FOLDER, "jobs=1"), range(3))]
    assert len(set(folders)) == 3
    assert len({tuple(row["estimated_bpm"] for row in rows(f / "predictions.csv")) for f in folders}) == 1


def test_the_size_is_bounded_and_the_least_recently_used_goes_first():
    cache = Cache(Path("cache"), 100_000)
    for i in range(30):
        cache.put(f"{i:04}", np.full(2000, i))
        os.utime(cache._path(f"{i:04}"), (i, i))
        assert cache.get("0000")[0] == 0
    assert sum(path.stat().st_size for path in Path("cache").rglob("0*") if path.is_file()) <= 100_000
    assert cache.get("0001") is None and cache.get("0029")[0] == 29


def test_an_entry_cannot_call_a_function():
    class Remover:
        def __reduce__(self):
            return shutil.rmtree, ("kept",)

    Path("kept").mkdir()
    cache = Cache(Path("cache"), 100_000)
    cache.put("key", Remover())
    assert cache.get("key") is None and Path("kept").exists()


def test_an_edit_inside_an_installed_package_renews_results_and_makes_no_other_method(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write_music("music/a_100bpm.wav", 100, seconds=3)
    installed = {
        "outer/__init__.py": "from .deep.part import BPM",
        "outer/deep/part.py": "import inner\nBPM = 100 + inner.MORE",
        "inner.py": "MORE = 0",
    }
    monkeypatch.syspath_prepend(tree("site-packages", installed).absolute())
    write("calling.py", "def tempo(x, sr):\n    import outer\n    return outer.BPM")

    algo = Function("calling.tempo", [])
    assert [answer(algo), answer(algo)] == [(100, False), (100, True)]
    write("site-packages/inner.py", "MORE = 12")
    assert answer(algo) == (112, False)
    assert len({record(folder)["identity"]["digest"] for folder in Path("runs").iterdir()}) == 1
