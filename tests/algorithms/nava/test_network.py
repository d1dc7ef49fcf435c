"""Nava's hypotheses network, fed with cues whose tempo and beats are known."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from bpmbench.algorithms import Estimate, WindowTempo
from bpmbench.algorithms.nava import Nava
from bpmbench.algorithms.nava.beats import BeatNetwork, beat_beliefs, confirmed_beats, pulse_offsets
from bpmbench.algorithms.nava.feedback import beat_evidence, train_sums
from bpmbench.algorithms.nava.network import (
    Cues,
    Network,
    bayes,
    best_tempi,
    partial_periodicities,
    propagate,
    pulse_intervals,
    ranked_tempi,
    tempo_evidence,
    tempo_hypotheses,
)

NONE = np.array([])
PHASES = 24

pytestmark = pytest.mark.filterwarnings("error")


def train(bpm, start, end):
    return np.arange(start, end, 60 / bpm)


def cues(seconds, *bands):
    """Each band's centroid swings up and back at its pulses."""
    times = (np.arange(50 * seconds) + 0.5) / 50
    offsets = [(times[:, None] - pulses) / 0.02 for pulses in bands]
    difference = np.array([(-x * np.exp(-np.minimum(x**2, 200) / 2)).sum(axis=1) for x in offsets])
    return Cues(difference, np.concatenate(bands), np.repeat(range(3), list(map(len, bands))), 50.0, 100)


def belief_in(bpm, evidence_from):
    network = Network()
    beliefs = propagate(tempo_evidence(evidence_from, network), network)
    return beliefs[:, np.abs(tempo_hypotheses(network) / bpm - 1) < 0.04].sum(axis=1)


def test_periodicities_are_the_autocorrelation_within_each_segment():
    x = np.random.default_rng(0).standard_normal(25)
    plain = [
        [sum(s[k] * s[k + lag] for k in range(len(s) - lag)) / sum(s**2) for lag in range(12)]
        for s in (x[:10], x[10:20], x[20:])
    ]
    np.testing.assert_allclose(partial_periodicities(x, 10, 12), plain, atol=1e-8)


def test_intervals_reach_back_into_earlier_segments():
    pulses = np.sort(np.random.default_rng(0).uniform(0, 300, 20))
    plain = np.zeros((4, 110))
    for earlier, later in itertools.combinations(pulses, 2):
        if later - earlier < 109:
            share = np.maximum(1 - np.abs(np.arange(110) - (later - earlier)), 0)
            plain[int(later // 100)] += share / np.sum(pulses // 100 == later // 100)
    plain -= plain.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(pulse_intervals(pulses, 100, 4, 110), plain, atol=1e-12)


def test_bands_are_combined_by_bayes_rule():
    belief = bayes(np.array([0.5, 0.3, 0.2]), np.log([[0.1, 0.6, 0.3], [0.2, 0.5, 0.5]]))
    assert belief == pytest.approx(np.array([0.01, 0.09, 0.03]) / 0.13)


def test_each_belief_is_the_next_segments_prior():
    beliefs = propagate(np.log([[[0.8, 0.2]], [[0.5, 0.5]], [[0.1, 0.9]]]), Network(drift=0, renewal=0.5))
    assert beliefs[:, 0] == pytest.approx([0.8, 0.65, 0.0575 / (0.0575 + 0.3825)])


def test_confirmed_hypotheses_grow_and_unconfirmed_ones_fade():
    music = cues(24, np.concatenate([train(100, 0.1, 12), train(137, 12.1, 24)]), NONE, NONE)
    first, second = belief_in(100, music), belief_in(137, music)
    assert np.all(np.diff(first[:4]) > 0) and first[5] > 0.9
    assert np.all(np.diff(first[5:9]) < 0) and first[6] > 0.5 and first[9:].max() < 0.01
    assert np.all(np.diff(second[5:9]) > 0) and second[5] < 0.01 and second[-1] > 0.9


def test_a_hypothesis_fades_in_silence_too():
    belief = belief_in(100, cues(30, train(100, 0.1, 10), NONE, NONE))
    assert np.all(np.diff(belief[4:]) < 0)
    assert belief[-1] < 0.8 * belief[4]


def test_each_band_that_agrees_adds_belief():
    pulses = train(100, 0.1, 2)
    one, two, three = (belief_in(100, cues(2, *[pulses] * n, *[NONE] * (3 - n)))[0] for n in (1, 2, 3))
    assert one < two < three


@pytest.mark.parametrize("alone", [{"periodicity_weight": 0}, {"interval_weight": 0}])
def test_either_kind_of_evidence_finds_the_tempo_between_whole_lags(alone):
    music = cues(12, *[train(122.4, 0.1, 12)] * 3)  # 24.5 frames
    assert Nava(network=Network(**alone)).induce(music).bpm == pytest.approx(122.4, rel=0.003)


def test_the_prior_carries_the_tempo_through_a_misleading_segment():
    steady = np.concatenate([train(100, 0.1, 8), train(100, 10.3, 14)])
    music = cues(14, np.sort(np.concatenate([steady, train(137, 8.2, 10)])), steady, steady)
    window = Nava().induce(music).windows[4]
    forgetful = Nava(network=Network(renewal=1)).induce(music).windows[4]
    assert (window.bpm, window.local_bpm, forgetful.bpm) == pytest.approx((100, 137, 137), rel=0.02)


@pytest.mark.parametrize("pulses", [NONE, np.array([0.1, 5.5]), np.array([1, 1.2])])
def test_without_two_pulses_a_possible_period_apart_there_is_no_estimate(pulses):
    assert Nava().induce(cues(6, pulses, pulses, NONE)) == Estimate()


def test_offsets_lead_to_each_bands_nearest_pulse():
    found = pulse_offsets(np.array([0, 1.2, 1.9, 5]), [np.array([1.0, 2]), NONE])
    np.testing.assert_allclose(found, [[1, -0.2, 0.1, -3], [np.inf] * 4])


def test_pulses_seen_in_several_bands_become_the_beats():
    shared, lone = train(110, 0.4, 11.9), train(110, 0.15, 11.9)
    for bands in itertools.permutations([shared, shared, lone]):
        assert Nava().induce(cues(12, *bands)).beats == pytest.approx(shared, abs=1e-6)


def test_only_pulses_that_bands_share_move_a_predicted_beat():
    pulses = [np.array([1.01, 2.02]), np.array([1.02, 2.2]), NONE]
    assert confirmed_beats(np.array([1.0, 2, 3]), pulses, BeatNetwork()) == pytest.approx([1.015, 2, 3])


def test_a_confirmed_beat_hypothesis_grows_and_an_unconfirmed_one_fades():
    pulses = [np.concatenate([train(120, 0.125, 8), train(120, 8.375, 20)])]
    windows = [WindowTempo(start, start + 2, 120, 120) for start in range(0, 20, 2)]
    beliefs = beat_beliefs(pulses, windows, BeatNetwork(pulse_weight=0.5))
    early = np.array([belief[np.abs(firsts % 0.5 - 0.125) < 0.08].sum() for firsts, belief in beliefs])
    assert np.all(np.diff(early[:4]) > 0) and early[3] > 0.9
    assert np.all(np.diff(early[3:]) < 0) and early[-1] < 0.05


def test_earlier_beats_predict_those_of_a_syncopated_segment():
    truth = train(110, 0.3, 14)
    during = (truth > 8) & (truth < 10)
    music = cues(14, truth + 30 / 110 * during, truth[~during], truth[~during])
    assert Nava().induce(music).beats == pytest.approx(truth, abs=0.02)
    forgetful = np.array(Nava(beat=BeatNetwork(renewal=1)).induce(music).beats)
    assert np.abs(forgetful - truth[during][1]).min() > 0.2


def restarted(bpm):
    """A pulse that starts afresh in each segment, so that no beat predicts the next segment's."""
    firsts = np.random.default_rng(0).uniform(0, 60 / bpm, 10)
    return np.concatenate([train(bpm, 2 * i + first, 2 * i + 2) for i, first in enumerate(firsts)])


def test_of_two_tempi_that_the_autocorrelation_supports_alike_the_one_whose_beats_continue_wins():
    periodicities = cues(20, restarted(124), restarted(136), NONE).difference
    support = tempo_evidence(replace(cues(20, NONE, NONE, NONE), difference=periodicities), Network())
    near = [np.abs(tempo_hypotheses(Network()) - bpm).argmin() for bpm in (124, 136)]
    slow, fast = support.sum(axis=(0, 1))[near]
    assert slow == pytest.approx(fast, rel=0.02)

    def winners(beat):
        nava = Nava(network=Network(interval_weight=0), beat=beat)
        both = (cues(20, train(a, 0.1, 20), restarted(b), NONE) for a, b in [(124, 136), (136, 124)])
        return [nava.induce(replace(pulses, difference=periodicities)).bpm for pulses in both]

    assert winners(BeatNetwork()) == pytest.approx([124, 136], rel=0.01)
    first, second = winners(BeatNetwork(pulse_weight=0.01))
    assert first == pytest.approx(second, rel=0.01)


def test_beats_seen_in_several_bands_weigh_more_than_as_many_pulses_apart():
    def support(*bands):
        return beat_evidence(cues(12, *bands), np.array([110.0]), BeatNetwork()).sum()

    beats = train(110, 0.1, 11.5)
    together, one = support(beats, beats, beats), support(beats, NONE, NONE)
    assert together > 2 * one > 0
    assert together > 2 * support(beats, beats + 20 / 110, beats + 40 / 110)


def test_random_pulses_speak_for_no_tempo():
    pulses = np.sort(np.random.default_rng(0).uniform(0, 200, (3, 600)))
    forgetful = BeatNetwork(pulse_weight=0.3, renewal=1)
    odds = np.exp(beat_evidence(cues(200, *pulses), np.array([40.0, 90, 190]), forgetful))
    assert odds.mean(axis=0) == pytest.approx(1, abs=0.15)


def test_a_train_runs_on_through_the_segments():
    support, periods = np.random.default_rng(0).random(400).astype(np.float32), np.array([61.37, 397.3])
    beats = np.rint((np.arange(30) + np.arange(PHASES)[:, None, None] / PHASES) * periods[:, None]).astype(
        int
    )
    plain = np.pad(support, (800, 20000))[beats].sum(axis=2)
    np.testing.assert_allclose(train_sums(support, 800, periods, PHASES), plain, rtol=1e-5)


def test_a_segments_tempo_is_the_first_of_its_ranking_and_a_flat_belief_has_none():
    network = Network()
    beliefs = np.random.default_rng(0).random((5, len(tempo_hypotheses(network))))
    beliefs[0], beliefs[1, 0], beliefs[2, -1] = 1, 2, 2
    flat, *found = best_tempi(beliefs, network)
    assert np.isnan(flat) and ranked_tempi(beliefs[0], network) == []
    assert found == pytest.approx([ranked_tempi(belief, network)[0] for belief in beliefs[1:]])
    assert found[:2] == [30, 200]


def test_a_tempo_just_beyond_the_searched_range_is_answered_at_its_limit():
    narrow = Nava().with_searched_range(100, 120)
    assert narrow.searched_range() == (100, 120)
    assert narrow.induce(cues(12, *[train(122, 0.1, 12)] * 3)).bpm == 120


@pytest.mark.parametrize("key", ["phases", "tempo_phases", "support_rate"])
def test_the_grids_of_the_beats_are_parameters(key):
    music = cues(12, train(111, 0.13, 12), NONE, NONE)
    coarse = Nava(beat=BeatNetwork(**{key: getattr(BeatNetwork, key) // 2 - 1})).induce(music)
    assert coarse.bpm == pytest.approx(111, rel=0.01)
    assert coarse != Nava().induce(music)
