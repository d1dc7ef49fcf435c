"""Commands, code and references."""

import json
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from bpmbench.harness.records.folder import read_run
from bpmbench.harness.report.analysis.overview import Overview
from bpmbench.harness.report.analysis.sweeps import find_sweeps
from bpmbench.harness.report.sections.provenance import code_warnings, command, provenance_table
from bpmbench.harness.report.sections.references import bibliography
from support.commands import CHECKOUT
from support.files import write
from support.runs import cells, comparisons, make_run
from support.surface import config_keys


def test_a_command_names_the_run_and_nothing_of_its_execution():
    kept = "algo.x=0 hydra.searchpath=pkg://mine"
    typed = [
        "+experiment=sensitivity",
        "jobs=2",
        *kept.split(),
        "hydra.sweep.dir='/a'",
        "dataset.root='/my/music'",
    ]
    study = {"experiment": "sensitivity", "variation": "x", "parameters": {"x": 0}}
    run = make_run("nava", [100], dataset="gtzan", overrides=typed, git_commit="f" * 40, **study)
    [row] = cells(provenance_table([run]))
    assert row["Command"] == f"python run.py algo=nava dataset=gtzan {kept} dataset.root=/my/music"
    assert row["Run"] == "nava (sensitivity: x=0)"
    assert (row["Commit"], row["Date (UTC)"][:10]) == ("f" * 10, "2025-01-01")
    assert command(make_run("f", [100], repeatable=False)) is None


def test_a_shell_gives_a_command_its_words_back_unharmed():
    typed = ["algo.command='x {file} $HOME `id` \"q\"'", "tempo_range=[70,140]", "dataset.root='/a b/c;d'"]
    words = command(make_run("command", [100], overrides=typed)).removeprefix("python run.py")
    done = subprocess.run(["sh", "-c", f"printf '%s\\n' {words}"], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[2:] == typed


def test_a_runs_command_repeats_it(call, music):
    first = call(
        "run", "algo=constant", "algo.bpm=104", "dataset=folder", "dataset.root=music", "limit=3", "jobs=1"
    )
    again = call("run", *shlex.split(command(read_run(first.folder)))[2:], "jobs=1")
    assert again.folder != first.folder and again.record["config"] == first.record["config"]


def test_only_runs_from_different_code_get_a_warning():
    same = [make_run(algo, [100], git_commit="a" * 40) for algo in "ab"]
    assert code_warnings([*same, make_run("external", [100], git_commit="e" * 40)]) == []
    [warning] = code_warnings([*same, make_run("c", [100], git_commit="a" * 40 + "-dirty")])
    assert "aaaaaaaaaa (a and b)" in warning and "aaaaaaaaaa-dirty (c)" in warning
    [warning] = code_warnings([same[0], replace(same[1], versions=same[1].versions | {"numpy": "1.0"})])
    assert "different versions of numpy" in warning


def test_a_released_wei_does_not_pass_for_todays():
    path = (
        make_run("wei", [100], parameters={"x": 1}, code=None, versions={"bpmbench": "0.1.0"}).folder
        / "run.json"
    )
    record = json.loads(path.read_text())
    del record["config"]["degrade"]
    path.write_text(json.dumps(record | {"format": 1}))
    make_run("wei", [77], parameters={"x": 1})
    found, _ = comparisons()
    assert [row.label for row in Overview.of(found).rows] == ["wei (older, bpmbench 0.1.0)", "wei (newer)"]
    old, new = (entry.run for entry in found[0].entries)
    assert "wei_tuned" in code_warnings([old, new])[-1] and not find_sweeps(found[0])
    assert "algo=wei_tuned" in command(old) and "algo=wei " in command(new)


def keys(text):
    return re.findall(r"^@\w+\{(\w+),", text, re.MULTILINE)


def test_the_references_are_those_of_the_methods_and_datasets_used():
    runs = [make_run("librosa_beats", [100], dataset="songs"), make_run("mine", [100])]
    assert keys(bibliography(runs)) == ["ellis2007", "gouyon2006", "mcfee2015"]


def shipped(group, *without):
    return sorted({path.stem for path in (CHECKOUT / "conf" / group).glob("*.yaml")} - set(without))


def test_every_published_method_and_dataset_has_a_reference_that_bibtex_reads():
    runs = [
        make_run(name, [100], parameters={"_target_": config_keys("algo", name)[1]})
        for name in shipped("algo", "constant", "external", "function", "command", "published")
    ]
    runs += [make_run("a", [100], dataset=name) for name in shipped("dataset", "demo", "folder", "manifest")]
    assert [run.request for run in runs if not keys(bibliography([run]))] == []
    own = make_run("a", [100])
    runs.append(replace(own, about=replace(own.about, citation="Me}, R&B 50% @home \\input{x")))
    if not shutil.which("bibtex"):
        pytest.skip("needs bibtex on PATH")
    write("references.bib", bibliography(runs))
    write("all.aux", "\\citation{*}\n\\bibstyle{plain}\n\\bibdata{references}\n")
    done = subprocess.run(["bibtex", "all"], capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout
    assert Path("all.bbl").read_text().count("\\bibitem") == len(keys(bibliography(runs)))
