import re

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests

from bpmbench import metrics
from bpmbench.metrics import mcnemar_p, paired_interval, repeated_interval, repeated_p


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


def simulated(rng, repeats, tracks, seed_spread, skill=0.0):
    """Hits of two methods on new tracks of uneven difficulty. Each seed has a skill of its own."""
    ease = rng.normal(0.7, 1.5, tracks)
    sides = []
    for count, own in zip(repeats, (skill, 0), strict=True):
        liking = rng.normal(0, 1, tracks)  # of this method for each track, whatever its seed
        seeds = rng.normal(own, seed_spread, (count, 1)) if count > 1 else own
        # One run has no seeds to vary, so its luck on each track takes up their variance.
        luck = rng.normal(0, np.hypot(1, seed_spread * (count == 1)), (count, tracks))
        sides.append(ease + liking + seeds + luck > 0)
    return sides


@pytest.mark.parametrize(
    ("repeats", "tracks", "seed_spread"),
    [((3, 3), 300, 0), ((3, 1), 30, 0.1), ((2, 1), 300, 0.3), ((3, 3), 300, 0.5), ((5, 1), 1000, 0.5)],
)
def test_equal_methods_with_repeats_are_called_different_at_most_about_one_time_in_twenty(
    repeats, tracks, seed_spread
):
    rng = np.random.default_rng(0)
    trials = [simulated(rng, repeats, tracks, seed_spread) for _ in range(500)]
    assert np.mean([repeated_p(*hits) < 0.05 for hits in trials]) < 0.07
    assert np.mean([np.prod(repeated_interval(*hits)) > 0 for hits in trials]) < 0.07
    if repeats == (3, 3):  # the control: taking repeats for further tracks errs over twice as often
        assert np.mean([mcnemar_p(a.ravel(), b.ravel()) < 0.05 for a, b in trials]) > 0.1


def test_a_real_gap_between_methods_with_repeats_is_found():
    rng = np.random.default_rng(0)
    assert np.mean([repeated_p(*simulated(rng, (3, 3), 1000, 0.05, 0.4)) < 0.05 for _ in range(100)]) > 0.8


def test_copies_of_a_run_are_tested_as_that_run():
    first, second = np.arange(20) < 15, np.arange(20) < 9
    assert repeated_p([first] * 5, second) == mcnemar_p(first, second) == 2 / 2**6
    assert repeated_interval([first] * 5, [second] * 2) == paired_interval(first, second)
