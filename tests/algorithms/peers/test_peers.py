import sys
import types
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from bpmbench.algorithms import Algorithm, Command, Constant, Estimate, Function
from bpmbench.algorithms.peers.dependencies import has_declared
from bpmbench.algorithms.peers.function import PythonFunction
from support.files import write
from support.music import drum_pattern


def test_the_constant_ignores_the_music():
    assert Constant(130).estimate(drum_pattern(90), 22050).bpm == 130


def returning(monkeypatch, value):
    monkeypatch.setitem(sys.modules, "mine", types.SimpleNamespace(tempo=lambda *_: value))
    return Function("mine.tempo").estimate(np.zeros(10), 8000)


@pytest.mark.parametrize(
    ("value", "bpm"),
    [
        (120, 120),
        (np.float32(90), 90),
        (np.array([99.5]), 99.5),
        (None, None),
        (np.nan, None),
        (0, None),
        (Estimate(7), 7),
    ],
)
def test_a_function_may_answer_in_the_usual_forms(monkeypatch, value, bpm):
    assert returning(monkeypatch, value).bpm == bpm


@pytest.mark.parametrize(
    ("value", "candidates", "weight"),
    [
        ((70, 140, 0.25), (140, 70), 0.75),
        ([70, 140, 0.5], (70, 140), 0.5),
        (np.array([70, 140, 1]), (70, 140), 1),
        ((np.array([70.0]), np.float32(140), np.array(0.75)), (70, 140), 0.75),
        ((70, None, 1), (70,), None),
        ((0, 140, np.nan), (140,), None),
        ((None, None, None), (), None),
    ],
)
def test_of_two_tempi_the_stronger_counts_and_keeps_its_weight(monkeypatch, value, candidates, weight):
    estimate = returning(monkeypatch, value)
    assert (estimate.bpm, estimate.candidates, estimate.weight) == (
        next(iter(candidates), None),
        candidates,
        weight,
    )


@pytest.mark.parametrize(
    "value",
    [
        "120",
        [60, 120],
        (60, 120, 180),
        (60, 120, None),
        (60, -1, 1),
        [],
        (120, np.arange(3)),
        True,
        -5,
        np.inf,
    ],
)
def test_any_other_answer_is_an_error(monkeypatch, value):
    with pytest.raises((TypeError, ValueError), match="tempo"):
        returning(monkeypatch, value)


@pytest.mark.parametrize(
    ("kind", "what"), [(Function, "mine.tempo"), (PythonFunction, max), (Command, "sh {file}")]
)
@pytest.mark.parametrize(
    ("given", "names"),
    [(None, None), ("", None), ([], []), ("a", ["a"]), (Path("a"), ["a"]), ([Path("a"), 7], ["a", "7"])],
)
def test_dependencies_are_a_path_a_list_none_or_undeclared(kind, what, given, names):
    write("a", "")
    write("7", "")
    estimator = kind(what, given)
    assert has_declared(estimator) == (names is not None)
    assert [path.name for path in estimator.files_read() if path.name != "sh"] == (names or [])
    assert estimator in {kind(what, given)}


@pytest.mark.parametrize("given", [True, [None], [""], [["a"]], {"a": 1}])
def test_dependencies_of_another_kind_are_refused(given):
    with pytest.raises(ValueError, match=r"^depends_on must be a path"):
        Function("mine.tempo", given)


def test_a_class_declares_by_saying_which_files_it_reads():
    class Silent(Constant):
        pass

    class Declaring(Constant):
        def files_read(self):
            return []

    assert (has_declared(Silent()), has_declared(Declaring())) == (False, True)


def test_the_first_step_cannot_read_a_parameter_that_its_cache_key_lacks():
    @dataclass(frozen=True)
    class Careless(Algorithm):
        onset: int = 1
        scale: float = 2.0

        def extract(self, recording):
            return self.scale * recording.seconds

        def induce(self, features):
            return Estimate(features)

    with pytest.raises(TypeError, match="only the parameters in `onset`"):
        Careless().estimate(drum_pattern(120), 22050)
