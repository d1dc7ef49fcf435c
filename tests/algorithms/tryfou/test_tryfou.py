"""Tryfou's comb filters, perceptual model and choice of frames."""

import numpy as np
import pytest

from bpmbench.algorithms import Estimate
from bpmbench.algorithms.recording import sounding_part
from bpmbench.algorithms.tryfou import Tryfou
from bpmbench.algorithms.tryfou.onsets import Onset, Peaks, detection_functions, subbands
from bpmbench.algorithms.tryfou.perception import Perception, resonance, with_related_tempi
from bpmbench.algorithms.tryfou.periodicity import Periodicity, comb_energies, winning_tempi
from support.music import beat_times, drum, drum_pattern

RATE = 22050
SIMPLE = Tryfou(perception=Perception(enabled=False))
VOTING = Tryfou(Onset(vote_over_frames=True))

pytestmark = pytest.mark.filterwarnings("error")


def test_peaks_fall_on_the_drums():
    features = Tryfou().features(drum_pattern(100, hats=False), RATE)
    peaks = features.values
    times = features.start_seconds + peaks.starts[0] + peaks.ones[:, 1] * 16 / RATE
    distances = np.abs(times[:, None] - beat_times(100))
    assert distances.min(axis=1).max() < 0.1
    assert np.median(distances.min(axis=1)) < 0.02
    assert len(set(distances.argmin(axis=1))) >= 6  # each of the frame's beats
    assert set(peaks.ones[:, 2]) == set(range(16))


def test_the_cut_at_the_frames_start_is_no_onset():
    tone = np.sin(2 * np.pi * 440 * np.arange(10 * RATE) / RATE)
    bands = Tryfou().stages(tone, RATE)[0].values
    assert bands[-1, :20].max() < 2 * bands[-1, 20:].max()


def error_left(onset, hertz):
    """A steady tone's prediction error at the end of an LPC frame, as a share of that near its start."""
    tone = sounding_part(np.sin(2 * np.pi * hertz * np.arange(3 * RATE) / RATE), RATE)
    errors = detection_functions(subbands(tone, 1, onset.band_samples(1), onset), onset)
    error = errors[:, np.abs(onset.centres_hz - hertz).argmin()]
    return error[-150:-50].mean() / error[50:150].mean()


@pytest.mark.parametrize("hertz", [220, 440, 1000, 3000])
def test_the_prediction_error_of_a_steady_tone_falls_within_a_frame(hertz):
    assert error_left(Onset(), hertz) < 0.3
    assert error_left(Onset(lms_step=0), hertz) == pytest.approx(1, abs=0.05)


def test_only_the_simple_method_searches_another_range():
    assert Tryfou().searched_range() == (42, 242)
    assert Tryfou().with_searched_range(70, 140) is None
    narrow = SIMPLE.with_searched_range(70, 140)
    assert narrow.searched_range() == (70, 140)
    assert narrow.estimate(drum_pattern(160), RATE).bpm == pytest.approx(80, rel=0.01)


@pytest.mark.parametrize("start_up", ["after_one_period", "at_once"])
def test_comb_energies_are_equations_4_to_6(start_up):
    rate, periodicity = 100, Periodicity(step_bpm=25, start_up=start_up)
    masks = np.random.default_rng(0).random((400, 3), np.float32)
    expected = []
    for bpm in periodicity.tempi:
        delay = round(60 * rate / bpm)
        a, y = 0.5 ** (delay / (4 * rate)), np.zeros(masks.shape)
        for n in range(delay if start_up == "after_one_period" else 0, len(masks)):
            y[n] = (a * y[n - delay] if n >= delay else 0) + (1 - a) * masks[n]
        expected.append((y[-delay:] ** 2).sum() / delay)
    np.testing.assert_allclose(comb_energies(masks, rate, periodicity), expected, rtol=1e-4)


def test_filters_that_start_at_once_prefer_the_bar_to_the_beat():
    music = drum_pattern(180)
    at_once = Tryfou(periodicity=Periodicity(start_up="at_once"), perception=Perception(enabled=False))
    assert at_once.estimate(music, RATE).bpm == pytest.approx(45, rel=0.01)
    assert SIMPLE.estimate(music, RATE).bpm > 89


def test_winning_tempi_are_separate_peaks_by_height_including_the_ranges_ends():
    periodicity = Periodicity(winning_tempi=3)
    humps = {42: 2, 100.3: 5, 170: 1, 242: 3}
    energies = sum(h * np.exp(-(((periodicity.tempi - bpm) / 6) ** 2)) for bpm, h in humps.items())
    tempi, weights = winning_tempi(energies, periodicity)
    assert tempi == pytest.approx([100.3, 242, 42], abs=0.01)
    assert weights == pytest.approx([5, 3, 2], rel=0.01)


def test_resonance_takes_tempo_in_hertz():
    bpm = np.arange(42.0, 243)
    assert bpm[resonance(bpm, Perception()).argmax()] == pytest.approx(123, abs=1)
    at_2_hz = 1 / np.sqrt(1.29**2 + 20) - 1 / np.sqrt(2.3**4 + 16)
    assert resonance(np.array([120.0]), Perception()) == pytest.approx([at_2_hz])


def test_multiples_of_a_tempo_lend_it_three_tenths_and_aliquots_six():
    tempi, weights = np.array([60, 121, 180, 97.0]), np.array([1, 10, 100, 1000.0])
    expected = [1 + 0.3 * 110, 10 + 0.6, 100 + 0.6, 1000]
    assert with_related_tempi(tempi, weights, Perception()) == pytest.approx(expected)


def test_perception_reorders_the_same_five_tempi():
    music = drum_pattern(62)
    simple, perceptual = SIMPLE.estimate(music, RATE), Tryfou().estimate(music, RATE)
    assert len(simple.candidates) == 5
    assert sorted(simple.candidates) == sorted(perceptual.candidates)
    assert simple.candidates != perceptual.candidates
    assert (simple.bpm, perceptual.bpm) == (simple.candidates[0], perceptual.candidates[0])


@pytest.mark.parametrize(("position", "bpm"), [(0, 100), (0.5, 130), (1, 112)])
def test_one_frame_decides(position, bpm):
    music = np.concatenate([drum_pattern(part, seconds=6) for part in (100, 130, 112)])
    estimate = Tryfou(Onset(frame_position=position), perception=SIMPLE.perception).estimate(music, RATE)
    (window,) = estimate.windows
    assert estimate.bpm == pytest.approx(bpm, rel=0.01)
    assert window.end - window.start == pytest.approx(4, abs=0.001)


def test_voting_follows_most_frames_and_skips_silent_ones():
    parts = [
        drum_pattern(100),
        drum_pattern(130, seconds=8),
        np.zeros(8 * RATE),
        drum_pattern(100, seconds=9),
    ]
    estimate = Tryfou(VOTING.onset, perception=SIMPLE.perception).estimate(np.concatenate(parts), RATE)
    assert estimate.candidates == pytest.approx([100, 130], rel=0.01)
    assert [round(w.start) for w in estimate.windows] == [0, 4, 8, 12, 16, 28, 32]


@pytest.mark.parametrize("algorithm", [Tryfou(), VOTING])
def test_hits_too_far_apart_for_a_frame_give_no_estimate(algorithm):
    music = np.tile(np.pad(drum("snare", RATE), (0, 7 * RATE)), 3)
    assert algorithm.estimate(music, RATE) == Estimate()


def test_a_lone_peak_is_no_tempo():
    assert Tryfou().induce(Peaks(np.zeros(1), 5512, np.int32([[0, 800, 3]]))) == Estimate()


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "frame_position", 1.5),
        (Onset, "highest_band_hz", 12000),
        (Onset, "lowest_band_hz", 9000),
        (Onset, "decimation", 0),
        (Onset, "lpc_order", 32),
        (Onset, "lpc_initial_seconds", 1),
        (Onset, "lms_step", float("nan")),
        (Onset, "static_threshold", 1),
        (Onset, "band_rms", 0),
        (Onset, "median_seconds", 0.01),
        (Periodicity, "min_bpm", 300),
        (Periodicity, "step_bpm", 42),
        (Periodicity, "start_up", "never"),
        (Periodicity, "winning_tempi", 0),
        (Perception, "damping", 11),
        (Perception, "aliquot_weight", -1),
    ],
)
def test_impossible_values_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        group(**{name: value})


def test_groups_that_do_not_fit_together_are_refused():
    with pytest.raises(ValueError, match="two periods"):
        Tryfou(Onset(frame_seconds=2))
    with pytest.raises(ValueError, match="ten samples"):
        Tryfou(periodicity=Periodicity(max_bpm=9000))
