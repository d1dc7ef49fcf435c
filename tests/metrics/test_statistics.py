import re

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


def pairs(gained, lost, n):
    return np.arange(n) < gained, (np.arange(n) >= gained) & (np.arange(n) < gained + lost)


@pytest.mark.parametrize(
    ("gained", "lost", "n"), [(16, 8, 86), (0, 0, 12), (5, 0, 20), (1, 30, 100), (3, 4, 7)]
)
def test_the_paired_interval_ends_where_the_score_test_rejects(gained, lost, n):
    counts = np.array([gained, lost, n - gained - lost])
    for difference in metrics.paired_interval(*pairs(gained, lost, n)):
        # Pearson's chi-square against the likeliest table that has this difference, found by search.
        losses = np.linspace(max(0, -difference), (1 - difference) / 2, 200_001)[1:-1]
        shares = np.array([losses + difference, losses, 1 - 2 * losses - difference])
        expected = n * shares[:, (counts @ np.log(shares)).argmax()]
        assert ((counts - expected) ** 2 / expected).sum() == pytest.approx(
            scipy.stats.chi2.ppf(0.95, 1), abs=0.01
        )


def test_the_paired_interval_of_a_clean_sweep_reaches_one():
    low, high = metrics.paired_interval([True] * 10, [False] * 10)
    assert (low, high) == pytest.approx((2 * metrics.wilson_interval(10, 10)[0] - 1, 1))


@pytest.mark.parametrize("family", [1, 3, 21, 4950])
def test_the_least_significant_lead_passes_and_one_track_less_does_not(family):
    lead = metrics.least_significant_lead(family)
    passes = [family * metrics.mcnemar_p(*pairs(tracks, 0, 50)) < 0.05 for tracks in (lead - 1, lead)]
    assert passes == [False, True]


@given(st.integers(1, 70), st.floats(0, 1), st.integers(0, 1000))
def test_rows_share_a_letter_exactly_if_they_do_not_differ(size, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((size, size)) < density, 1)
    letters = [set(re.findall(r"[a-zA-Z]\d*", own)) for own in metrics.letter_groups(upper | upper.T)]
    assert [[not a & b for b in letters] for a in letters] == (upper | upper.T).tolist()
    assert "a" in letters[0]
