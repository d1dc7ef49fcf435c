"""Wei's stages against plain versions of its equations and MATLAB listings."""

import numpy as np
import pytest
import scipy.signal

from bpmbench.algorithms import Estimate, Recording, wei
from bpmbench.algorithms.wei import Wei
from bpmbench.algorithms.wei.curves import Curves, Onset
from bpmbench.algorithms.wei.intervals import Intervals, MethodTempo
from bpmbench.algorithms.wei.peaks import PeakPicking
from support.music import beat_times, drum_pattern

RATE = 22050

pytestmark = pytest.mark.filterwarnings("error")


def noise(count):
    return np.random.default_rng(0).standard_normal(count).astype(np.float32)


def test_window_rms_is_equation_1_without_the_offset():
    samples = noise(1000) * np.hanning(1000).astype(np.float32)
    starts, levels = wei.window_rms(Recording(samples + 3, 100, 0, offset=3, peak=2), 2.5, 0.7)
    assert starts == pytest.approx(0.7 * np.arange(11))
    expected = [np.sqrt(np.mean((samples[i : i + 250] / 2) ** 2)) for i in range(0, 751, 70)]
    np.testing.assert_allclose(levels, expected, rtol=1e-4)


def test_only_the_loudest_window_decides():
    music = np.concatenate([0.5 * drum_pattern(100), drum_pattern(130, seconds=10), 0.5 * drum_pattern(100)])
    estimate = Wei().estimate(music, RATE)
    (window,) = estimate.windows
    assert estimate.bpm == pytest.approx(130, rel=0.01)
    assert 11.5 < window.start < 14.5
    assert window.end - window.start == pytest.approx(8)


@pytest.mark.parametrize("band", [(30, 300), (40, 7000)])
def test_band_pass_is_matlabs_causal_butterworth(band):
    samples = noise(3000)
    expected = scipy.signal.lfilter(*scipy.signal.butter(2, np.array(band) / 8000, "bandpass"), samples)
    np.testing.assert_allclose(wei.band_pass(samples, *band, 16000), expected, atol=2e-6)


def test_ringing_into_a_constant_ends_without_crossings():
    filtered = wei.band_pass(np.pad(noise(100), (0, 16000), constant_values=0.01), 30, 300, 16000)
    assert filtered[:1000].any()
    assert not filtered[8000:].any()


def test_compressor_is_equation_4():
    compressed = wei.compress(np.array([-0.9, -0.5, -0.2, 0, 0.4, 0.7]), 0.5, 4)
    assert compressed == pytest.approx([-0.6, -0.5, -0.2, 0, 0.4, 0.55])


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"flux_high_hz": 500}, {"flux"}),
        ({"zcr_high_hz": 500}, {"zcr"}),
        ({"compressor_ratio": 1}, {"flux"}),  # compression keeps every sign
    ],
)
def test_each_method_has_its_own_band_and_the_compressor_acts(change, changed):
    music = drum_pattern(120, seconds=3)
    usual, other = (Wei(onset).features(music, RATE).values for onset in (Onset(), Onset(**change)))
    assert {n for n in ("flux", "zcr") if not np.allclose(getattr(usual, n), getattr(other, n))} == changed


def test_spectral_flux_is_equation_2_across_chunks():
    samples, window = noise(5000), scipy.signal.get_window("hann", 64)
    spectra = [np.abs(np.fft.rfft(samples[i : i + 64] * window)) for i in range(0, 5000 - 63, 16)]
    expected = [0] + [((change + np.abs(change)) / 2).sum() for change in np.diff(spectra, axis=0)]
    assert len(expected) > 2 * wei.CHUNK_FRAMES
    np.testing.assert_allclose(wei.spectral_flux(samples, 64, 16), expected, rtol=1e-4)


def test_zero_crossing_rate_is_equation_3():
    s = noise(500).round()  # with exact zeros, which do not count
    expected = [sum(s[i] * s[i - 1] < 0 for i in range(n + 1, n + 50)) / 49 for n in range(0, 451, 15)]
    np.testing.assert_allclose(wei.zero_crossing_rate(s, 50, 15), expected, rtol=1e-6)


def test_curves_are_scaled_from_0_to_1():
    assert wei.unit_range(np.array([2, 6, 3.0])).tolist() == [0, 1, 0.25]
    assert wei.unit_range(np.array([2, 2.0])).tolist() == [0, 0]


def test_the_higher_maximum_wins_within_the_separation():
    curve = np.zeros(60)
    curve[[5, 10, 15, 21, 40]] = 0.5, 1, 0.9, 0.6, 0.2
    curve[29:32] = 0.7
    curve[[50, 53]] = 0.4
    assert wei.pick_onsets(curve, 5, 0.2).tolist() == [10, 21, 30, 50]


def test_flux_onsets_are_drawn_on_the_drums():
    flux = Wei().stages(np.pad(drum_pattern(110), (RATE, 0)), RATE)[1]
    assert len(flux.marks) >= 13
    assert np.abs(flux.marks[:, None] - 1 - beat_times(110)).min(axis=1).max() < 0.03


def test_outlying_intervals_count_in_neither_tempo_nor_deviation():
    found = wei.method_tempo(np.cumsum([0, 49, 51, 100, 51, 49]), 100, 1.25)
    assert (found.bpm, found.sigma) == pytest.approx((120, 0.01))


def test_intervals_exactly_on_the_limit_stay():
    assert wei.method_tempo(np.cumsum([0, 49, 51, 49, 51]), 100, 1).bpm == 120


@pytest.mark.parametrize(("onsets", "sigmas"), [([], 1), ([5, 55], 1), ([0, 40, 100], 0.5)])
def test_fewer_than_two_intervals_give_no_tempo(onsets, sigmas):
    assert wei.method_tempo(np.array(onsets, int), 100, sigmas) is None


@pytest.mark.parametrize(
    ("flux_sigma", "zcr_sigma", "bpm"),
    [(0.01, 0.03, 110), (0, 0.03, 100), (0.01, 0, 140), (0, 0, 120), (None, 1, 140), (1, None, 100)],
)
def test_fusion_is_equation_10(flux_sigma, zcr_sigma, bpm):
    flux = None if flux_sigma is None else MethodTempo(100, flux_sigma)
    zcr = None if zcr_sigma is None else MethodTempo(140, zcr_sigma)
    assert wei.fused_bpm(flux, zcr) == pytest.approx(bpm)


@pytest.mark.parametrize(
    ("bpm", "corrected"), [(200, 200), (60, 60), (59, 118), (30, 60), (29, 116), (10, 40)]
)
def test_slow_results_are_doubled_or_quadrupled(bpm, corrected):
    assert wei.octave_corrected(bpm, 60) == corrected


def test_both_curves_are_fused_before_the_octave_is_corrected():
    flux, zcr = np.zeros((2, 1000))
    flux[1::125], zcr[1::250] = 1, 1  # 60 and 30 BPM
    assert Wei().induce(Curves(flux, zcr, 0, 8)).bpm == pytest.approx(90)
    assert Wei().induce(Curves(0 * flux, 0 * zcr, 0, 8)) == Estimate()


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "window_step_seconds", 9),
        (Onset, "flux_high_hz", 8000),
        (Onset, "zcr_low_hz", 300),
        (Onset, "zcr_low_hz", 0),
        (Onset, "compressor_ratio", 0.5),
        (Onset, "hop_samples", 2000),
        (PeakPicking, "min_separation_seconds", -1),
        (PeakPicking, "zcr_threshold", 1),
        (Intervals, "outlier_sigmas", float("nan")),
    ],
)
def test_impossible_values_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        group(**{name: value})
