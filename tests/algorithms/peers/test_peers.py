import sys
import types
from dataclasses import dataclass

import numpy as np
import pytest

from bpmbench.algorithms import Algorithm, Constant, Estimate, Function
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


@pytest.mark.parametrize("value", ["120", [60, 120], (120, np.arange(3)), True, -5, np.inf])
def test_any_other_answer_is_an_error(monkeypatch, value):
    with pytest.raises((TypeError, ValueError), match="tempo"):
        returning(monkeypatch, value)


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
