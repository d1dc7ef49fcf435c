import mir_eval.beat
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bpmbench.metrics import beat_scores


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=400)
@given(
    seed=st.integers(0, 10_000),
    ratio=st.sampled_from([1, 1, 2, 0.5, 1.5, 1.03, 0.1]),
    shift=st.sampled_from([0, 0.07, 0.25, -0.04]),
    jitter=st.sampled_from([0, 0.02, 0.06]),
    seconds=st.sampled_from([6.1, 7, 15]),
)
def test_beat_scores_equal_mir_evals(seed, ratio, shift, jitter, seconds):
    rng = np.random.default_rng(seed)
    reference, estimate = np.arange(0, seconds, 0.5), np.arange(0, 14, 0.5 * ratio) + shift
    reference = np.unique((reference + rng.normal(0, jitter / 4, len(reference))).round(2).clip(0))
    estimate = np.unique((estimate + rng.normal(0, jitter, len(estimate))).round(2).clip(0))
    estimate = estimate[rng.random(len(estimate)) > 2 * jitter]
    trimmed = mir_eval.beat.trim_beats(reference), mir_eval.beat.trim_beats(estimate)
    _, cmlt, _, amlt = mir_eval.beat.continuity(*trimmed)
    assert beat_scores(reference, estimate) == pytest.approx((mir_eval.beat.f_measure(*trimmed), cmlt, amlt))


def test_no_beats_score_nothing_and_no_reference_is_no_score():
    assert beat_scores([5, 6, 7], []) == (0, 0, 0)
    assert beat_scores([1, 2, 3], [1, 2, 3]) is None
