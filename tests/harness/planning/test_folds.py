"""Cross-validation and repeats."""

from dataclasses import dataclass
from pathlib import Path

import pytest

from bpmbench.algorithms import Estimate, Estimator, Function
from bpmbench.datasets import About, Corpus, DataError, Folder, Track
from bpmbench.harness import UsageError, evaluate
from bpmbench.harness.planning.external import External
from bpmbench.harness.planning.folds import fold_values, in_folds
from support.commands import record, rows
from support.files import tree, write

FOLDS = "set_a_104bpm\t0\nset_c_112bpm\t1\nset_d_138bpm\t0\n"  # named as the published files name tracks


@dataclass
class Net(Estimator):
    weights: str

    def warm_up(self):
        self.bpm = 120  # as a network has random weights until its checkpoint is loaded
        self.bpm = float(Path(self.weights).read_text())

    def estimate(self, samples, sample_rate):
        return Estimate(self.bpm)


def test_each_track_is_analysed_by_its_folds_model_in_each_repeat(call, music):
    tree(".", {f"m{repeat}_{fold}": f"1{repeat}{fold}" for repeat in (0, 1) for fold in (0, 1)})
    command = f"algo.command=sh {write('model.sh', 'cat $1')} m${{repeat}}_${{fold}} {{file}}"
    words = (
        "-m",
        "algo=command",
        command,
        "repeat=0,1",
        f"folds={write('my folds', FOLDS)}",
        "name=Ours, v2",
    )
    result = call("run", *words, "dataset=folder", "dataset.root=music", "jobs=1")
    for repeat, folder in enumerate(result.folders):
        found = [
            (row["track_id"][5], row["fold"], row["estimated_bpm"])
            for row in rows(folder / "predictions.csv")
        ]
        assert found == [(name, fold, f"1{repeat}{fold}.0") for name, fold in ("c1", "d0", "a0")]
        assert {"kind": "track in no fold, left out", "item": "rock/b_126bpm"} in rows(folder / "notices.csv")
    first, second = map(record, result.folders)
    assert (first["name"], first["repeat"], second["repeat"]) == ("Ours, v2", 0, 1)
    assert (
        first["repeat_of"] == second["repeat_of"] != "" and "m0_${fold}" in first["config"]["algo"]["command"]
    )
    assert len([line for line in first["readings"] if "answer" in line or "in 2 folds" in line]) == 2
    assert first["identity"]["digest"] != second["identity"]["digest"]
    assert [Path(name).name for name in first["identity"]["files"]] == ["m0_0", "model.sh", "m0_1"]


def test_a_fold_may_be_part_of_a_number(music):
    run = evaluate("constant", Folder(music), folds=write("folds", FOLDS), **{"algo.bpm": "1${fold}5"})
    assert run.predictions.estimated_bpm.tolist() == [115, 105, 105]


def test_an_objects_fields_take_the_fold_and_a_fold_whose_model_fails_is_named(music):
    tree(".", {"m0": "100", "m1": "no number"})
    run = evaluate(Net("m${fold}"), Folder(music), folds=write("folds", FOLDS), jobs=1)
    assert run.predictions.status.tolist() == ["failed", "ok", "ok"]
    assert "warm_up failed: ValueError" in run.predictions.error[0]
    assert run.notices.kind.str.startswith("fold in which every track failed").sum() == 1


def test_a_model_that_a_module_keeps_does_not_outlive_its_fold(call, music):
    source = """
import dataclasses, pathlib
from bpmbench.algorithms import Estimate, Estimator
KEPT = {}

@dataclasses.dataclass
class Keeper(Estimator):
    weights: pathlib.Path

    def estimate(self, samples, sample_rate):
        return Estimate(KEPT.setdefault("model", float(self.weights.read_text())))
"""
    tree(
        ".", {"keeping.py": source, "mine/algo/keeper.yaml": "_target_: keeping.Keeper\nweights: all/${fold}"}
    )
    tree(".", {"all/0": "100", "all/1": "101", "folds": FOLDS})
    words = ("-cd", "mine", "algo=keeper", "algo.depends_on=all", "folds=folds", "jobs=1")
    found = call("run", *words, "dataset=folder", "dataset.root=music").predictions.values()
    assert [row["estimated_bpm"] for row in found] == ["101.0", "100.0", "100.0"]


def test_estimates_made_elsewhere_may_have_a_file_for_each_fold_and_repeat(music):
    every = ("a_104bpm", "c_112bpm", "d_138bpm")
    for name in ("00", "01", "10", "11"):
        write(f"{name}.csv", "file,bpm\n" + "".join(f"{track},1{name}\n" for track in every))
    algos = [External(Path("${repeat}${fold}.csv")), External(Path("${fold}${repeat}.csv"))]
    runs = evaluate(algos, Folder(music), folds=write("folds", FOLDS), repeat=range(2))
    assert [run.predictions.estimated_bpm.tolist()[:2] for run in runs] == [
        [101, 100],
        [111, 110],
        [110, 100],
        [111, 101],
    ]
    a, b, c, d = (record(run.folder)["repeat_of"] for run in runs)
    assert a == b != c == d


@pytest.mark.parametrize(
    ("algo", "keys", "message"),
    [
        (Net("m${fold}"), {}, "fold 1: m1 is missing"),
        (Net("m0"), {"depends_on": "m${fold}"}, "fold 1: m1 is missing"),
        (Function("json.loads", "m${fold}"), {}, "is not told its fold"),
        ("constant", {"algo.bpm": "${fold}"}, "fold 0: algo.bpm must be above 0"),
        ("constant", {"seed": "${fold}"}, "only stand in algo keys"),
        ("constant", {"fold": 1}, "leave fold= out"),
    ],
)
def test_every_fold_is_checked_before_the_first_starts(music, algo, keys, message):
    write("m0", "100")
    with pytest.raises(UsageError, match=message):
        evaluate(algo, Folder(music), folds=write("folds", FOLDS), **keys)
    assert not Path("runs").exists()


def dealt(text):
    corpus = Corpus(About("set"), [Track(name, None, 100) for name in ("rock/a", "rock/b c", "jazz/d")])
    return in_folds(corpus, corpus, write("folds", text))[1]


@pytest.mark.parametrize(
    "text",
    [
        "rock/a\t0\nb c.wav\t01\n",
        "\ufefftrack\tfold\r\n# a remark\r\na\t0\r\n\r\nb c\t01\r\na\t0\r\n",
        'a,0\n"b c",01\n',
        "a 0\nb c 01",
    ],
)
def test_a_fold_file_as_people_write_it(text):
    assert dealt(text) == {"rock/a": "0", "rock/b c": "01"}
    assert fold_values(Path("folds")) == {"0": 0, "01": "01"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t0\na\t1", "rock/a is in two folds: 0 .folds, line 1. and 1"),
        ("rock/a\t0\na.wav\t1", "in two folds"),
        ("a\t0\nd", "line 2"),
        ("a\t0\t1", "line 1"),
        ("a\t${oc.env:HOME}", "line 1"),
        ("x\t0", "no line of"),
        ("", "lists no tracks"),
    ],
)
def test_a_fold_file_that_cannot_be_right_is_refused(text, message):
    with pytest.raises(DataError, match=message):
        dealt(text)
