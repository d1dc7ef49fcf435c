import math
from fractions import Fraction

import mir_eval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bpmbench import metrics
from bpmbench.metrics.accuracy import PROTOCOLS

F = Fraction


def plain(metric, tolerance, r, e):
    """The definitions, in exact arithmetic."""
    if metric == "alonso_recognition":
        return any(F(95, 100) * a * e < r < F(105, 100) * a * e for a in (F(1, 2), 1, 2))
    level = int(metric[-1])
    if metric.startswith("wei"):
        return any(abs(e - f * r) < 15 for f in (1, 2, F(1, 2), F(3, 2), F(2, 3))[: 2 * level - 1])
    factors = (1, 2, 3, F(1, 2), F(1, 3), F(3, 2), F(2, 3))[: (1, 5, 7)[level - 1]]
    return any(abs(e - f * r) <= F(int(tolerance[0]), 100) * f * r for f in factors)


@pytest.mark.parametrize("protocol", PROTOCOLS, ids=lambda p: p.title)
def test_every_rule_matches_exact_arithmetic_boundaries_included(protocol):
    pairs = [(F(r), F(e, 5)) for r in (60, 95, 100, 105, F(1275, 10)) for e in range(90, 1700)]
    found = protocol.hits(*np.array(pairs, float).T)
    assert found.tolist() == [plain(protocol.metric, protocol.tolerance, r, e) for r, e in pairs]
    assert not protocol.hits([100], [np.nan])[0]


def test_104_against_100_is_a_hit():
    assert metrics.accuracy1([100] * 4, [104, 96, 104.001, 95.999]).tolist() == [True, True, False, False]


@given(st.floats(20, 300), st.floats(20, 300))
def test_accuracy1_agrees_with_mir_eval(reference, estimate):
    expected = mir_eval.tempo.detection(np.array([reference, 0]), 1.0, np.array([estimate, 0]), 0.04)[1]
    assert metrics.accuracy1(reference, estimate) == expected


def test_octave_errors():
    estimates = [200, 50, 300, 110, 220, np.nan]
    tenth = math.log2(1.1)
    np.testing.assert_allclose(
        metrics.octave_error1(100, estimates), [1, -1, math.log2(3), tenth, 1 + tenth, np.nan]
    )
    np.testing.assert_allclose(
        metrics.octave_error2(100, estimates), [0, 0, 0, tenth, tenth, np.nan], atol=1e-12
    )


def test_deviation_is_from_the_nearest_accepted_tempo():
    np.testing.assert_allclose(metrics.deviation_rate([120] * 3, [126, 171, 60]), [0.05, 0.05, 0])


def test_error_kinds():
    kinds = metrics.error_kind([120] * 8, [121, 240, 61, 360, 180, 80, 100, np.nan])
    assert kinds.tolist() == ["correct", "double", "half", "triple", "3:2", "2:3", "other", "none"]


def test_dixon_bands_measure_the_interval_not_the_tempo():
    intervals = np.array([0.5, 0.505, 0.488, 0.525, 0.474, np.nan])
    assert metrics.dixon_band(120, 60 / intervals).tolist() == [0, 1, 2, 3, 4, 4]


def test_a_track_counts_at_its_first_right_candidate_only():
    hits = metrics.hits_by_rank([100, 100, 100], [[50, 101, 99], [], [100]], ranks=3)
    assert hits.tolist() == [[False, True, False], [False] * 3, [True, False, False]]


@given(st.lists(st.integers(60, 140), min_size=1, max_size=30))
def test_no_constant_beats_the_best_constant(references):
    best = metrics.accuracy1(references, metrics.best_constant(references)).sum()
    assert best >= metrics.accuracy1(references, np.arange(55, 150, 0.02)[:, None]).sum(axis=1).max()


def test_p_score_weighs_the_two_references():
    scores = [metrics.p_score((60, 120), 0.3, found) for found in ([121, 61, 5], [121], [90, 60], [])]
    assert scores == pytest.approx([1, 0.7, 0.3, 0])


@pytest.mark.parametrize(
    ("estimates", "expected"),
    [
        ([100, 101, 99, 224, 50], 100),
        ([100, 101, 224, 224], None),
        ([100] * 3 + [224] * 3, None),
        ([np.nan] * 4, None),
    ],
)
def test_a_consensus_needs_a_majority_of_at_least_three(estimates, expected):
    found = metrics.consensus_against_label(224, estimates)
    assert (None if np.isnan(found) else found) == expected


def test_beats_contradict_a_label_only_by_both_their_median_and_their_mean_interval():
    assert metrics.beats_against_label(224, [0, 0.6, 1.2, 1.8]) == pytest.approx(100)
    swung, with_a_pause = np.cumsum([0, 0.56, 0.56, 0.68]), [0, 0.6, 1.2, 1.8, 9]
    assert np.isnan(
        [metrics.beats_against_label(100, beats) for beats in (swung, with_a_pause, [0, 1], [])]
    ).all()
