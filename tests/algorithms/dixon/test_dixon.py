"""Dixon's stages, against plain versions of the paper's description and against known answers."""

import itertools
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bpmbench.algorithms import Estimate, WindowTempo
from bpmbench.algorithms.dixon import Dixon
from bpmbench.algorithms.dixon.induction import (
    Continuity,
    Induction,
    Ranking,
    adjusted_scores,
    class_scores,
    continuous_tempi,
    generate_classes,
    inter_beat_intervals,
    rank_classes,
    related_classes,
    window_bounds,
)
from bpmbench.algorithms.dixon.onsets import Events, Onset, regression_slope, window_sums
from bpmbench.algorithms.dixon.phase import Phase, goodness_phase, histogram_phase, locate_beats
from bpmbench.algorithms.recording import Recording
from bpmbench.datasets import Gtzan, read_audio
from support.music import beat_times, drum, drum_pattern

RATE = 22050
METHODS = ["histogram", "goodness"]

pytestmark = pytest.mark.filterwarnings("error")


def onsets_of(samples, **parameters):
    features = Dixon(Onset(**parameters)).features(samples, RATE)
    return features.values.times + features.start_seconds


@pytest.mark.parametrize("cuts", [[], [0, 0, 1, 4], [10, 20, 21, 1500, 3005], range(7, 3005, 7)])
def test_window_sums_are_the_absolute_sums_of_the_high_passed_signal(cuts):
    onset = Onset(sample_rate=1000, highpass_coefficient=0.9, window_hops=3)
    x = np.random.default_rng(0).standard_normal(3005).astype(np.float32)
    filtered = [x[n + 1] - 0.9 * x[n] for n in range(len(x) - 1)]
    plain = [sum(map(abs, filtered[k : k + 30])) for k in range(0, len(filtered) - 29, 10)]
    assert window_sums(np.split(x, cuts), onset) == pytest.approx(plain, rel=1e-5)


def test_a_long_recording_is_not_copied_whole(monkeypatch):
    monkeypatch.delattr(Recording, "samples")
    hits = np.zeros(20 * RATE)
    hits[:: RATE // 2] = 1
    assert Dixon().estimate(hits, RATE).bpm == pytest.approx(120, rel=0.01)


def test_the_slope_is_that_of_a_four_point_regression():
    sums = np.random.default_rng(0).random(20)
    plain = [np.polyfit(range(4), sums[k : k + 4], 1)[0] for k in range(17)]
    assert regression_slope(sums, 4) == pytest.approx(plain)


@pytest.mark.parametrize("parameters", [{}, {"window_hops": 4, "hop_seconds": 0.005, "regression_points": 6}])
def test_each_drum_gives_one_onset_on_time(parameters):
    # The recording is cut at the first drum, which leaves no rise to find.
    found = onsets_of(drum_pattern(110, hats=False), **parameters)
    assert found == pytest.approx(beat_times(110)[1:], abs=0.012)


def test_a_flam_is_one_onset():
    music = drum_pattern(100, hats=False)
    music += 0.8 * np.roll(music, round(0.07 * RATE))
    assert len(onsets_of(music, min_separation_seconds=0.1)) == pytest.approx(len(beat_times(100)), abs=1)
    assert len(onsets_of(music, min_separation_seconds=0.02)) > 1.4 * len(beat_times(100))


def test_the_threshold_follows_the_level_of_the_music():
    music = np.concatenate([drum_pattern(120, hats=False), 0.03 * drum_pattern(120, hats=False)])
    assert np.sum(onsets_of(music) > 14) == np.sum(beat_times(120) > 2)


def test_a_steady_tone_has_no_tempo():
    assert Dixon().estimate(np.sin(2 * np.pi * 437 * np.arange(6 * RATE) / RATE), RATE) == Estimate()


def test_two_lone_hits_have_no_tempo():
    hit = drum("snare", RATE)
    assert Dixon().estimate(np.concatenate([hit, np.zeros(3 * RATE), hit]), RATE) == Estimate()


def printed_generate_classes(onsets, limit, resolution):
    classes = []
    for t1, t2 in itertools.combinations(onsets, 2):
        if t2 - t1 < limit:
            interval = t2 - t1
            nearest = min(classes, key=lambda c: abs(statistics.fmean(c) - interval), default=None)
            if nearest and abs(statistics.fmean(nearest) - interval) < resolution:
                nearest.append(interval)
            else:
                classes.append([interval])
    return classes


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.integers(0, 1000), st.integers(0, 30))
def test_classes_are_those_of_the_printed_algorithm(seed, count):
    onsets = np.sort(np.random.default_rng(seed).uniform(0, 6, count))
    plain = printed_generate_classes(onsets, 2.5, 0.04)
    averages, sizes, spreads = generate_classes(onsets, 2.5, 0.04)
    assert sizes.tolist() == [len(members) for members in plain]
    assert averages == pytest.approx([np.mean(members) for members in plain])
    assert spreads == pytest.approx([np.std(members) for members in plain], abs=1e-9)


def test_a_class_drifts_to_take_in_an_interval_far_from_its_first():
    averages, sizes, _ = generate_classes(np.cumsum([0, 0.50, 0.53, 0.55]), 0.9, 0.04)
    assert (averages.tolist(), sizes.tolist()) == ([pytest.approx(1.58 / 3)], [3])


def test_a_score_grows_with_size_and_agreement():
    scores = class_scores(np.array([10, 5, 10]), np.array([0, 0, 0.01]), Induction())
    assert scores == pytest.approx([10, 5, 7.5])


def test_related_classes_raise_each_others_scores():
    multiples = related_classes(np.array([0.5, 1.01, 1.5, 0.7]), 0.04)
    scores = adjusted_scores(np.array([6, 4, 3, 7.0]), multiples, Induction(submultiple_weight=0.5))
    assert scores == pytest.approx([6 + 4 / 2 + 3 / 3, 4 + 0.5 * 6 / 2, 3 + 0.5 * 6 / 3, 7])


def test_the_inter_beat_interval_is_fitted_to_its_multiples():
    averages, scores = np.array([0.5, 1.02, 1.53, 0.7]), np.array([6, 4, 3, 7.0])
    weights = np.sqrt(scores[:3])
    (plain,), *_ = np.linalg.lstsq((weights * [1, 2, 3])[:, None], weights * averages[:3])
    found = inter_beat_intervals(averages, scores, related_classes(averages, 0.04))
    assert found == pytest.approx([plain, 1.02, 1.53, 0.7])


@pytest.mark.parametrize("bpm", [59.8, 97, 200.5])
def test_a_pulse_is_found_up_to_the_limits_of_the_range(bpm):
    assert rank_classes(np.arange(0, 8, 60 / bpm), 0, 8, Induction()).bpm[0] == pytest.approx(bpm)


def test_a_pulse_beyond_the_range_is_answered_within_it():
    assert rank_classes(np.arange(0, 8, 0.25), 0, 8, Induction()).bpm[0] == pytest.approx(120)


@pytest.mark.parametrize("bpm", [69.6, 140.7])
def test_the_answer_stays_within_the_searched_range(bpm):
    narrow = Dixon().with_searched_range(70, 140)
    assert narrow.searched_range() == (70, 140)
    assert narrow.induce(Events(np.arange(0, 12, 60 / bpm), 12)).bpm == round(bpm, -1)


def test_windows_cover_the_whole_track():
    assert window_bounds(9.5, Induction()) == [(0, 8), (1, 9), (1.5, 9.5)]
    assert window_bounds(9, Induction()) == [(0, 8), (1, 9)]
    assert window_bounds(3, Induction()) == [(0, 3)]


def continued(*rankings, **parameters):
    ranked = (Ranking(i, i + 8, np.array(bpm, float), np.ones(len(bpm))) for i, bpm in enumerate(rankings))
    return [(window.local_bpm, window.bpm) for window in continuous_tempi(ranked, Continuity(**parameters))]


def test_continuity_corrects_a_stray_window_and_keeps_its_own_value():
    found = continued([120], [121], [80, 122], [], [90], [123])
    assert found == [(120, 120), (121, 121), (80, 122), (90, 121), (123, 123)]


def corrected(*rankings, **parameters):
    return [bpm for _, bpm in continued(*rankings, **parameters)]


@pytest.mark.parametrize("wrong", [60, 80, 97, 240])
def test_continuity_locks_in_once_most_windows_reject_a_wrong_start(wrong):
    assert corrected([wrong], [wrong], *[[120, wrong]] * 4, [wrong]) == [wrong] * 4 + [120] * 3


@given(st.lists(st.lists(st.sampled_from([60, 80, 118, 120, 123, 180]), max_size=3), max_size=25), st.data())
def test_later_windows_never_change_an_earlier_one(rankings, data):
    earlier = corrected(*rankings[: data.draw(st.integers(0, len(rankings)))])
    assert corrected(*rankings)[: len(earlier)] == earlier


def test_later_music_never_changes_an_earlier_window():
    opening = drum_pattern(100, seconds=12)
    for later in (100, 137):
        windows = Dixon().estimate(np.concatenate([opening, drum_pattern(later, seconds=30)]), RATE).windows
        alone = Dixon().estimate(opening, RATE).windows
        assert [w.bpm for w in windows[:3]] == pytest.approx([w.bpm for w in alone[:3]], rel=1e-5)
        assert windows[-1].bpm == pytest.approx(later, rel=0.01)


@pytest.mark.parametrize("new", [130, 200])
def test_continuity_follows_a_lasting_change(new):
    assert corrected(*[[100]] * 30, *[[new]] * 9)[-3:] == [100, 100, new]


def test_continuity_holds_through_every_window_that_one_fill_reaches():
    assert corrected(*[[100]] * 30, *[[133]] * 8, *[[100]] * 20) == [100] * 58


def test_a_drift_is_followed_through_windows_at_another_level():
    drift = list(range(100, 140))
    rankings = [[bpm / 2 if 120 <= bpm < 127 else bpm] for bpm in drift]
    assert corrected(*rankings) == drift


@pytest.mark.parametrize(("start", "change"), [(100, 1), (140, -1), (70, 1)])
def test_continuity_spoils_no_window_of_clicks_that_gain_or_lose_a_bpm_a_second(start, change):
    beats = (start + change * np.arange(40 * RATE) / RATE).cumsum() / 60 / RATE
    clicks = np.diff(np.floor(beats), prepend=-1)
    windows = Dixon().estimate(clicks, RATE).windows
    truth = np.array([start + change * (window.start + window.end) / 2 for window in windows])
    right = np.abs([window.local_bpm for window in windows] / truth - 1) < 0.04
    assert right.sum() > 25
    assert all(window.bpm == window.local_bpm for window in itertools.compress(windows, right))


def test_few_real_tracks_leap_once_the_tempo_has_locked_in(real_data):
    def leaps(tempi):
        return np.abs(np.diff(np.log(tempi))).max() > np.log(1.25)

    clips = (read_audio(track.audio) for track in Gtzan(real_data / "gtzan").load().with_audio().tracks)
    tracks = [Dixon().estimate(clip.samples, clip.sample_rate).windows for clip in clips]
    assert sum(leaps([window.local_bpm for window in windows[8:]]) for windows in tracks) > 55
    assert sum(leaps([window.bpm for window in windows[8:]]) for windows in tracks) <= 25


def test_without_memory_every_window_stands_alone():
    assert continued([120], [120], [80, 120], memory_windows=0)[-1] == (80, 80)


def test_the_track_takes_its_tempo_from_the_windows_after_continuity():
    onsets = np.concatenate([np.arange(0, 24, 0.5), np.arange(24, 32, 0.7), np.arange(32, 48, 0.5)])
    estimate = Dixon(induction=Induction(hop_seconds=8)).induce(Events(onsets, 48))
    assert [round(window.local_bpm) for window in estimate.windows] == [120, 120, 120, 86, 120, 120]
    assert estimate.candidates == (pytest.approx(120),)


def test_the_histogram_takes_the_fullest_unit_and_counts_round_the_beat():
    assert histogram_phase(np.array([0.11, 0.31, 0.32, 0.71]), Phase(units=10)) == pytest.approx(0.35)
    positions = np.array([0.01, 0.02, 0.97, 0.98, 0.99, 0.51, 0.52, 0.53])
    assert histogram_phase(positions, Phase(units=10)) == pytest.approx(0.95)
    assert histogram_phase(positions, Phase(units=10, neighbour_weight=0)) == pytest.approx(0.55)


def test_goodness_prefers_the_event_that_explains_the_others_to_the_commonest():
    positions = np.array([0.17] * 4 + [0.3] * 3 + [0.8] * 2 + [0.55, 0.05])
    assert goodness_phase(positions, Phase(tolerance=0.03)) == 0.3
    assert histogram_phase(positions, Phase()) == pytest.approx(0.17, abs=0.03)


def test_badness_alone_counts_against_an_event_that_explains_few():
    positions = np.array([0.1, 0.1, 0.3, 0.55, 0.8, 0.05])
    unrewarded = {"tolerance": 0.02, "half_beat_reward": 0, "fraction_reward": 0}
    assert goodness_phase(positions, Phase(penalty=0, **unrewarded)) == 0.1
    assert goodness_phase(positions, Phase(penalty=1, **unrewarded)) != 0.1


@pytest.mark.parametrize("method", METHODS)
def test_beats_run_through_rests_and_ignore_off_beats(method):
    truth = np.arange(0.2, 20, 0.6)
    onsets = np.sort(np.concatenate([np.delete(truth, [5, 6, 20]), truth[:-1:3] + 0.3]))
    beats = Dixon(phase=Phase(method)).induce(Events(onsets, 20.3)).beats
    assert beats == pytest.approx(truth, abs=0.013)


def test_the_phase_method_is_chosen_by_its_parameter():
    onsets = np.arange(11) + np.array([0.17] * 4 + [0.3] * 3 + [0.8] * 2 + [0.55, 0.05])
    windows = [WindowTempo(0, 11, 60, 60)]
    firsts = [locate_beats(onsets, windows, Phase(method, tolerance=0.03))[0] for method in METHODS]
    assert firsts == pytest.approx([0.17, 0.3], abs=0.03)


def test_no_beats_are_placed_in_a_long_gap():
    onsets = np.concatenate([np.arange(0, 12, 0.5), np.arange(30, 42, 0.5)])
    assert Dixon().induce(Events(onsets, 42)).beats == pytest.approx(onsets, abs=0.013)


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "regression_points", 1),
        (Onset, "hop_seconds", 0),
        (Onset, "threshold_scale", float("nan")),
        (Induction, "min_bpm", 300),
        (Induction, "window_seconds", 0.9),
        (Induction, "ioi_limit_seconds", 0.9),
        (Induction, "hop_seconds", 9),
        (Induction, "resolution_seconds", 0.2),
        (Continuity, "memory_windows", -1),
        (Phase, "method", "agents"),
        (Phase, "tolerance", 0),
    ],
)
def test_impossible_parameters_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        group(**{name: value})
