import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests

from bpmbench import metrics


@given(st.integers(0, 2000), st.integers(0, 2000))
def test_the_interval_is_scipys_wilson_interval(hits, misses):
    n = max(hits + misses, 1)
    expected = scipy.stats.binomtest(hits, n).proportion_ci(method="wilson")
    assert metrics.wilson_interval(hits, n) == pytest.approx(tuple(expected))


@given(st.integers(0, 200), st.integers(0, 200))
def test_mcnemar_is_statsmodels_exact_test(only_first, only_second):
    first = [True] * only_first + [False] * only_second + [True, False]
    second = [False] * only_first + [True] * only_second + [True, False]
    expected = mcnemar([[1, only_first], [only_second, 1]], exact=True).pvalue
    assert metrics.mcnemar_p(first, second) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("p_values", [[0.03], [0.01, 0.04, 0.03, 0.005], [0.5, 0.5, 0.9, 0.0001, 0.02, 0.02]])
def test_holm_is_statsmodels(p_values):
    np.testing.assert_allclose(metrics.holm(p_values), multipletests(p_values, method="holm")[1])


def test_cross_validation_removes_the_luck_of_the_best_of_many():
    hits = np.random.default_rng(1).random((200, 100)) < 0.5
    assert hits.mean(axis=1).max() > 0.6
    assert metrics.cross_validated(hits) < 0.56


def test_cross_validation_keeps_a_real_winners_score():
    assert metrics.cross_validated([np.arange(50) < 40, np.arange(50) < 10]) == pytest.approx(0.8)
