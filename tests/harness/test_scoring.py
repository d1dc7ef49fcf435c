"""What a run's predictions are scored with."""

import mir_eval
import numpy as np
import pytest

from bpmbench.algorithms import Estimate
from bpmbench.datasets import Track
from bpmbench.datasets.audio.retiming import Speed
from bpmbench.harness import evaluate
from bpmbench.harness.execution.judging import judged
from bpmbench.harness.records.prediction import Outcome, Prediction
from bpmbench.harness.records.scoring import Scores
from bpmbench.metrics import beat_scores
from support.commands import score


def test_a_label_with_one_tempo_counts_in_the_p_score_where_others_have_two():
    tracks = [Track("a", None, 120, second_bpm=60, weight=0.75), Track("b", None, 100), Track("c", None, 80)]
    answers = [Estimate(120), Estimate(50, (50, 101)), Estimate(160)]
    predictions = [Prediction(track, Outcome(e)) for track, e in zip(tracks, answers, strict=True)]
    assert Scores(predictions).p_scores.tolist() == [0.75, 1, 0]
    assert np.isnan(Scores(predictions[1:]).p_scores).all()


def test_giantsteps_first_version_has_the_known_p_score_on_all_tracks(real_data):
    path = str(real_data / "giantsteps" / "annotations" / "tempo")
    run = evaluate("external", "giantsteps", data_dir=str(real_data), **{"algo.path": path})
    assert score(run.folder, "p_score", "8%") == pytest.approx(75.3, abs=0.05)
    assert set(run.scores.query("metric == 'p_score' and genre == ''").n) == {661}


def test_a_genre_named_like_a_row_is_told_apart():
    scores = Scores([Prediction(Track(g, None, 100, g), Outcome()) for g in ("Total", "rock")])
    assert [name for name, _ in scores.genres_and_total] == ["rock", "Total (genre)", "Total"]
    assert {row[0] for row in scores.score_rows()} == {"", "rock", "Total"}


@pytest.mark.parametrize("seed", range(4))
def test_downbeats_are_scored_as_mir_eval_scores_them(seed):
    beats = np.arange(0.3, 40, 0.5)
    theirs = beats + np.random.default_rng(seed).normal(0, 0.06, len(beats))
    track = Track("a", None, 120, beats=tuple(beats), downbeats=tuple(beats[::4]))
    bars = theirs[:: (4, 2, 3, 8)[seed]]
    [prediction] = judged([track], [Outcome(Estimate(120, beats=theirs, downbeats=bars))], [])
    trimmed = [mir_eval.beat.trim_beats(times) for times in (beats[::4], bars)]
    _, cmlt, _, amlt = mir_eval.beat.continuity(*trimmed)
    assert prediction.downbeat_scores == pytest.approx((mir_eval.beat.f_measure(*trimmed), cmlt, amlt))


def test_beats_outside_the_annotated_span_do_not_count():
    beats = np.arange(0, 40, 0.5)
    part = beats[(beats >= 10) & (beats <= 20)]
    assert beat_scores(part, beats + 0.02, (10, 20)) == (1, 1, 1)
    assert beat_scores(part, beats + 0.02).f_measure < 0.5


def test_a_change_of_speed_moves_the_downbeats_and_the_span_too():
    faster = Speed(factor=2).relabelled(
        Track("a", None, 60, beats=(2, 3, 4), downbeats=(2,), beat_span=(2, 4))
    )
    assert (faster.downbeats, faster.beat_span) == ((1,), (1, 2))
