import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from bpmbench.algorithms import Function
from bpmbench.datasets import Folder
from bpmbench.harness import evaluate
from bpmbench.harness.cache.store import Cache
from support.commands import CHECKOUT, rows
from support.files import tree, write, write_music

FOLDER = ("dataset=folder", "dataset.root=music")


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


def test_an_edit_to_anything_behind_a_users_function_is_never_answered_stale(run, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write_music("music/a_100bpm.wav", 100)
    mine = (
        "def tempo(x, sr):\n    from parts import outer\n    return outer.inner.BPM + "
        "int(open('weights').read())"
    )
    tree(
        ".",
        {
            "mine.py": mine,
            "parts/__init__.py": "",
            "parts/outer.py": "from . import inner",
            "parts/inner.py": "BPM = 100",
            "weights": "0",
        },
    )

    def answer():
        result = run("algo=function", "algo.callable=mine.tempo", "algo.depends_on=weights", *FOLDER)
        return result.predictions["a_100bpm"]["estimated_bpm"], bool(result.record["reused"])

    assert [answer(), answer()] == [("100.0", False), ("100.0", True)]
    for name, content, bpm in (
        ("parts/inner.py", "BPM = 110", 110),
        ("weights", "2", 112),
        ("mine.py", mine + " + 3", 115),
    ):
        write(name, content)
        assert answer() == (f"{bpm}.0", False)


def test_an_edit_to_an_algorithm_in_a_users_config_folder_is_never_answered_stale(run, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write_music("music/a_100bpm.wav", 100)
    write("mine/algo/own.yaml", "_target_: own.Own\n")
    for bpm in (101, 102):
        source = f"from bpmbench.algorithms import *\nclass Own(Algorithm):\n    extract = lambda *_: {bpm}\n"
        write("mine/own.py", source + "    induce = lambda _, features: Estimate(features)\n")
        assert (
            run("--config-dir", "mine", "algo=own", *FOLDER).predictions["a_100bpm"]["estimated_bpm"]
            == f"{bpm}.0"
        )


def test_an_edit_to_a_built_in_algorithm_renews_its_results_and_no_other_edit_does(run, monkeypatch):
    for package in ("algorithms", "compat", "conf", "datasets", "harness", "metrics"):
        shutil.copytree(
            CHECKOUT / package, f"copy/bpmbench/{package}", ignore=shutil.ignore_patterns("__pycache__")
        )
    write("copy/bpmbench/__init__.py", "")  # a regular package comes before the installed namespace
    monkeypatch.setenv("PYTHONPATH", str(Path("copy").absolute()))
    write_music("music/a_100bpm.wav", 100)

    def reused_after_editing(*names):
        for name in names:
            with Path("copy/bpmbench", name).open("a") as file:
                file.write("EDITED = True\n")
        return bool(run(*FOLDER).record["reused"])

    assert not reused_after_editing()
    assert reused_after_editing("metrics/accuracy.py", "datasets/labels/text.py", "algorithms/wei/peaks.py")
    assert not reused_after_editing("algorithms/dsp.py")


def test_failures_are_not_cached(run):
    for seconds in (3, 4):
        write_music(f"music/{seconds}_100bpm.wav", 100, seconds=seconds)
    write(
        "flaky.py",
        "import os\ndef tempo(x, sr):\n    assert len(x) == 3 * sr or os.path.exists('mended')\n    return 1",
    )
    command = ("algo=function", "algo.callable=flaky.tempo", *FOLDER)
    assert run(*command).record["status"] == {"ok": 1, "failed": 1}
    write("mended", "")
    assert run(*command).record["status"] == {"ok": 2}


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


def test_a_cache_that_cannot_be_written_is_reported_and_costs_no_result(call, music):
    result = call("run", *FOLDER, f"cache_dir={write('a_file', '')}")
    assert result.record["status"] == {"ok": 4}
    assert "cannot be written" in result.err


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


def test_an_edit_inside_an_installed_package_or_one_that_it_requires_is_never_answered_stale(monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write_music("music/a_100bpm.wav", 100, seconds=3)
    installed = {
        "outer/__init__.py": "from .deep.part import BPM",
        "outer/deep/part.py": "import inner\nBPM = 100 + inner.MORE",
        "outer-1.dist-info/METADATA": "Name: outer\nVersion: 1\nRequires-Dist: In_ner>=1\n",
        "outer-1.dist-info/top_level.txt": "outer",
        "inner.py": "MORE = 0",
        "in_ner-1.dist-info/METADATA": "Name: in-ner\nVersion: 1\n",
        "in_ner-1.dist-info/top_level.txt": "inner",
    }
    monkeypatch.syspath_prepend(tree("site-packages", installed).absolute())
    write("calling.py", "def tempo(x, sr):\n    import outer\n    return outer.BPM")

    def answer():
        return evaluate(Function("calling.tempo"), Folder("music")).predictions.estimated_bpm[0]

    assert answer() == 100
    write("site-packages/outer/deep/part.py", "import inner\nBPM = 110 + inner.MORE")
    assert answer() == 110
    write("site-packages/inner.py", "MORE = 2")
    assert answer() == 112
