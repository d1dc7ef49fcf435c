"""Scheirer's stages against their definitions, and the whole against the paper's stimuli."""

import numpy as np
import pytest
import scipy

from bpmbench.algorithms import Estimate, Recording, Scheirer
from bpmbench.algorithms.scheirer.envelopes import Onset, Rises, band_envelopes, envelope_rises, filterbank
from bpmbench.algorithms.scheirer.phase import Phase, agreed_beats, forecast_beats
from bpmbench.algorithms.scheirer.resonators import (
    Bank,
    Resonators,
    comb_bank,
    comb_energies,
    reading_frames,
    resonate,
)
from support.contract import configured
from support.music import beat_times, drum_pattern

RATE = 22050

pytestmark = pytest.mark.filterwarnings("error")


def pulses(*stretches):
    """Rises in one band, from pairs of a period in frames and a count."""
    periods = np.concatenate([[period] * count for period, count in stretches])
    values = np.zeros((1, periods.sum()), np.float32)
    values[0, periods.cumsum() - periods] = 1
    return Rises(values, 200)


def plain_comb(x, delay, feedback):
    return scipy.signal.lfilter([1 - feedback], [1, *[0] * (delay - 1), -feedback], x)


def test_the_bands_are_sixth_order_with_3_db_of_ripple_and_40_db_of_rejection():
    edges, hertz = [0, 200, 400, 800, 1600, 3200, 8000], np.arange(1, 8000)
    bank = filterbank(Onset())
    assert bank.shape == (6, 3, 6)
    for sections, low, high in zip(bank, edges, edges[1:], strict=False):
        gain = 20 * np.log10(np.abs(scipy.signal.freqz_sos(sections, hertz, fs=16000)[1]))
        passed = gain[(hertz >= low) & (hertz <= high)]
        assert (passed.min(), passed.max()) == pytest.approx((-3, 0), abs=0.01)
        assert gain[(hertz < low / 1.5) | (hertz > 1.5 * high)].max() == pytest.approx(-40, abs=0.01)


@pytest.mark.parametrize("cuts", [[], [0, 0, 1, 79, 80, 5000], range(333, 8050, 333)])
@pytest.mark.parametrize("full_wave", [True, False])
def test_an_envelope_is_the_rectified_band_under_a_falling_half_hann_window(cuts, full_wave):
    onset = Onset(full_wave=full_wave)
    x = np.random.default_rng(0).standard_normal(8050).astype(np.float32)
    window = scipy.signal.get_window("hann", 6400)[3200:]
    bands = np.array([scipy.signal.sosfilt(sections, x) for sections in filterbank(onset)])
    rectified = np.abs(bands) if full_wave else np.maximum(bands, 0)
    plain = scipy.signal.fftconvolve(rectified, window[None] / window.sum())[:, 79:8050:80]
    np.testing.assert_allclose(band_envelopes(np.split(x, cuts), onset), plain, rtol=1e-3, atol=1e-7)


def test_only_the_rises_of_an_envelope_remain():
    envelope = np.array([[1.0, 3, 2, 2, 5]])
    assert envelope_rises(envelope, Onset()).tolist() == [[1, 2, 0, 0, 3]]
    assert envelope_rises(envelope, Onset(smoothing_seconds=0.01, from_silence=False)).tolist() == [
        [0, 0, 0, 0, 3]
    ]


def test_the_filters_span_the_range_in_whole_delays_and_fall_to_a_half_in_the_same_time():
    bank = comb_bank(Resonators(half_energy_seconds=1.5), 200)
    assert set(bank.delays) == {round(200 / 4 ** (i / 149)) for i in range(150)}
    impulse = np.eye(1, 301)[0]
    for delay in (50, 75, 100, 150):
        response = resonate(impulse, delay, bank.feedbacks[bank.delays == delay][0])
        assert response[300] / response[0] == pytest.approx(0.5)


def test_the_feedback_is_the_papers_formula_and_scheirer_tuned_takes_its_square_root():
    papers, ours = (comb_bank(configured(name).resonators, 200) for name in ("scheirer", "scheirer_tuned"))
    assert papers.feedbacks == pytest.approx(0.5 ** (papers.delays / 200 / 1.75))
    assert ours.feedbacks**2 == pytest.approx(papers.feedbacks)


@pytest.mark.parametrize("band_sum", ["outputs", "energies"])
def test_a_tempos_energy_is_that_of_the_delay_lines_of_a_comb_in_every_band(band_sum):
    rises = np.random.default_rng(0).random((6, 300)).astype(np.float32)
    readings, bank = (
        reading_frames(300, Resonators(), 200),
        Bank(np.array([70, 50]), np.array([0.8, 0.9]), 200),
    )
    assert readings.tolist() == list(range(4, 300, 5))
    found = comb_energies(rises, bank, readings, Resonators(band_sum=band_sum))
    for energy, delay, feedback in zip(found, bank.delays, bank.feedbacks, strict=True):
        y = plain_comb(rises, delay, feedback)
        power = y.sum(axis=0) ** 2 if band_sum == "outputs" else (y**2).sum(axis=0)
        assert energy == pytest.approx([power[: n + 1][-delay:].sum() / delay for n in readings], rel=1e-5)


@pytest.mark.parametrize(("rule", "bpm"), [("last", 80), ("mean", 100), ("commonest", 100)])
def test_a_track_whose_tempo_changes_late(rule, bpm):
    scheirer = Scheirer(resonators=Resonators(track_tempo=rule))
    assert scheirer.induce(pulses((120, 50), (150, 12))).bpm == bpm


def test_the_slowest_filter_can_win_and_no_filter_lies_outside_the_searched_range():
    assert Scheirer().induce(pulses((200, 15))).bpm == 60
    narrow = Scheirer().with_searched_range(70, 140)
    tempi = comb_bank(narrow.resonators, 200).bpm
    assert narrow.searched_range() == (70, 140)
    assert 70 <= tempi.min() < 70.5 and 139 < tempi.max() <= 140


def test_without_a_rise_there_is_no_tempo():
    for rule in ("last", "mean", "commonest"):
        assert (
            Scheirer(resonators=Resonators(track_tempo=rule)).induce(Rises(np.zeros((6, 900)), 200))
            == Estimate()
        )


def test_the_forecast_is_a_period_after_the_peak_of_the_winners_delay_line():
    bank, rises = Bank(np.array([130, 100]), np.array([0.9, 0.9]), 200), pulses((100, 10)).values
    assert forecast_beats(rises, bank, np.array([510, 599, 600]), np.array([1, 1, 1])).tolist() == [
        600,
        600,
        700,
    ]
    assert forecast_beats(rises[:, :100], bank, np.array([50, 60]), np.array([0, 1])).tolist() == [130, 100]


def test_a_beat_is_the_mean_of_enough_agreeing_forecasts_that_are_not_withdrawn():
    forecasts = np.array([0.4, 0.42, 0.41, 0.41, 0.7, 0.9, 0.9, 0.9, 1.2, 1.2, 1.23, 1.21, 1.6, 1.6])
    times = np.array([0.1, 0.2, 0.3, 0.35, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 1.1, 1.3, 1.4])
    assert agreed_beats(times, forecasts, Phase(readings=3)) == pytest.approx([0.41, 1.21])


def test_beats_run_on_through_a_rest():
    music = drum_pattern(100, hats=False)
    music[8 * RATE : round(9.5 * RATE)] = 0
    beats, truth = np.array(Scheirer().estimate(music, RATE).beats), beat_times(100)
    assert beats[beats > 3] == pytest.approx(truth[truth > 3], abs=0.015)


@pytest.mark.parametrize("sample_rate", [8000, 44000])
def test_it_works_alike_at_other_sample_rates(sample_rate):
    assert Scheirer(Onset(sample_rate)).estimate(drum_pattern(100), RATE).bpm == 100


def test_a_long_recording_is_not_copied_whole(monkeypatch):
    monkeypatch.delattr(Recording, "samples")
    assert Scheirer().estimate(drum_pattern(100), RATE).bpm == 100


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "sample_rate", 22050),
        (Onset, "bands", 8),
        (Onset, "smoothing_seconds", float("nan")),
        (Resonators, "min_bpm", 300),
        (Resonators, "half_energy_seconds", 0),
        (Resonators, "track_tempo", "median"),
        (Phase, "readings", 0),
    ],
)
def test_impossible_parameters_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        group(**{name: value})


def test_a_range_between_two_whole_delays_is_refused():
    with pytest.raises(ValueError, match="widen the range"):
        Scheirer().with_searched_range(236, 239)


def bank_over_time(times, sound):
    """The energy of each filter, over the winner's, for this sound at each of the times."""
    samples = np.zeros(round((times[-1] + 0.1) * RATE))
    for first in np.rint(times * RATE).astype(int):
        samples[first : first + len(sound)] = sound
    return Scheirer().stages(samples, RATE)[-1]


def test_five_seconds_of_clicks_give_the_peaks_of_figure_6_at_120_and_60():
    bank = bank_over_time(np.arange(11) / 2, [1.0])
    energy = dict(zip(bank.y, bank.values[:, -1], strict=True))
    assert [energy.pop(120), energy.pop(60)] == pytest.approx([1, 1], abs=0.05)
    assert max(energy.values()) < 0.5


def test_the_winner_follows_the_papers_step_from_120_to_144_and_back_at_either_level():
    times = np.cumsum([0] + [60 / 120] * 12 + [60 / 144] * 11 + [60 / 120] * 12)
    bank = bank_over_time(times, np.random.default_rng(0).standard_normal(RATE // 100))
    winners = bank.y[bank.values.argmax(axis=0)]
    for start, end, bpm in [(2, 6, 120), (8.5, 10.6, 144), (12.5, 16.6, 120)]:
        found = winners[(bank.x > start) & (bank.x < end)]
        assert len(found) > 80
        assert np.minimum(np.abs(found / bpm - 1), np.abs(2 * found / bpm - 1)).max() < 0.01
