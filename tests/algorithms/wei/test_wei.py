"""Wei's stages against plain versions of its equations and MATLAB listings."""

import numpy as np
import pytest
import scipy.signal

from bpmbench.algorithms import Estimate, Recording, wei
from bpmbench.algorithms.wei import Wei
from bpmbench.algorithms.wei.curves import Curves, Onset
from bpmbench.algorithms.wei.intervals import Intervals, MethodTempo
from bpmbench.algorithms.wei.peaks import PeakPicking
from support.contract import changed, configured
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
    music = np.concatenate([0.5 * drum_pattern(87), drum_pattern(100, seconds=10), 0.5 * drum_pattern(87)])
    estimate = Wei().estimate(music, RATE)
    (window,) = estimate.windows
    assert estimate.bpm == pytest.approx(100, rel=0.01)
    assert (window.start, window.end) == pytest.approx((12.25, 20.25), abs=0.01)


@pytest.mark.parametrize(
    ("band", "design"),
    [
        ((30, 300), ([30, 300], "bandpass")),
        ((40, 7000), ([40, 7000], "bandpass")),
        ((1000, 1010), ([1000, 1010], "bandpass")),
        ((2500, 8000), (2500, "highpass")),
        ((0, 300), (300, "lowpass")),
    ],
)
def test_band_pass_is_matlabs_causal_butterworth(band, design):
    samples = noise(3000)
    expected = scipy.signal.lfilter(*scipy.signal.butter(2, *design, fs=16000), samples)
    np.testing.assert_allclose(wei.band_pass(samples, *band, 16000), expected, atol=2e-6)


def test_an_edge_of_the_authors_gives_way_to_a_lower_rate_or_band():
    assert Onset().band(2500, 18000) == (2500, 18000)
    assert Onset(sample_rate=16000).band(2500, 18000) == (2500, 8000)
    assert Onset(sample_rate=4000).band(2500, 18000) == (0, 2000)
    assert Onset(zcr_high_hz=300).band(2500, 300) == (0, 300)
    np.testing.assert_allclose(wei.band_pass(noise(50), 0, 2000, 4000), noise(50), atol=1e-6)


def test_ringing_into_a_constant_ends_without_crossings():
    filtered = wei.band_pass(np.pad(noise(100), (0, 16000), constant_values=0.01), 30, 300, 16000)
    assert filtered[:1000].any()
    assert not filtered[8000:].any()
    assert wei.band_pass(np.pad(noise(100), (0, 16000), constant_values=0.01), 30, 300, 16000, 0)[8000:].any()


def test_compressor_is_equation_4():
    compressed = wei.compress(np.array([-0.9, -0.5, -0.2, 0, 0.4, 0.7]), 0.5, 4)
    assert compressed == pytest.approx([-0.6, -0.5, -0.2, 0, 0.4, 0.55])


@pytest.mark.parametrize(
    ("change", "curves"),
    [
        ({"flux_high_hz": 500}, {"flux"}),
        ({"zcr_high_hz": 500}, {"zcr"}),
        ({"compressor_ratio": 1}, {"flux", "zcr"}),
    ],
)
def test_each_method_has_its_own_band_and_the_compressor_acts(change, curves):
    music = drum_pattern(120, seconds=3)
    usual, other = (Wei(onset).features(music, RATE).values for onset in (Onset(), Onset(**change)))
    assert {n for n in ("flux", "zcr") if not np.allclose(getattr(usual, n), getattr(other, n))} == curves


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


def test_by_height_the_higher_maximum_wins_within_the_separation():
    curve = np.zeros(60)
    curve[[5, 10, 15, 21, 40]] = 0.5, 1, 0.9, 0.6, 0.2
    curve[29:32] = 0.7
    curve[[50, 53]] = 0.4
    assert wei.pick_onsets(curve, 5, 0.2, separate_by="height").tolist() == [10, 21, 30, 50]


def test_the_more_prominent_maximum_wins_and_the_threshold_comes_afterwards():
    curve = np.array([0, 1, 0.9, 0.85, 0.8, 0.75, 0.7, 0.8, 0, 0.4, 0, 0])  # 7 is a ripple on the slope of 1
    assert wei.pick_onsets(curve, 3, 0).tolist() == [1, 9]
    assert wei.pick_onsets(curve, 3, 0.5).tolist() == [1]
    assert wei.pick_onsets(curve, 3, 0.5, separate_by="height").tolist() == [1, 7]


@pytest.mark.parametrize(
    ("heights", "separation", "kept"),
    [
        ((1, 2, 3), 3, [5]),  # one on the right removes a maximum even if it then goes itself
        ((3, 2, 1), 3, [1, 5]),  # one on the left must have stayed
        ((2, 2, 2), 3, [1, 5]),
        ((1, 2, 3), 2, [1, 3, 5]),  # exactly the separation apart is not close
    ],
)
def test_close_maxima_are_removed_in_one_pass_from_the_left(heights, separation, kept):
    curve = np.zeros(7)
    curve[1::2] = heights
    assert wei.pick_onsets(curve, separation, 0).tolist() == kept


def test_maxima_and_their_prominence_are_scipys():
    curve = np.abs(2 * noise(400)).round() + 1  # with flat tops, and shoulders that are no tops
    for prominence in (0, 2, 4):
        expected = scipy.signal.find_peaks(curve, prominence=prominence)[0]
        assert wei.pick_onsets(curve, 0, 0, prominence).tolist() == expected.tolist() != []


def test_flux_onsets_are_drawn_on_the_drums():
    flux = Wei().stages(np.pad(drum_pattern(110), (RATE, 0)), RATE)[1]
    assert len(flux.marks) >= 13
    assert np.abs(flux.marks[:, None] - 1 - beat_times(110)).min(axis=1).max() < 0.035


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


def test_the_author_corrects_each_methods_octave_and_wei_tuned_that_of_the_fused_tempo():
    flux, zcr = np.zeros((2, 1000))
    flux[1::125], zcr[1::250] = 1, 1  # 60 and 30 BPM at 125 frames a second
    assert Wei(Onset(sample_rate=16000, hop_samples=128)).induce(Curves(flux, zcr, 0, 8)).bpm == 120
    assert configured("wei_tuned").induce(Curves(flux, zcr, 0, 8)).bpm == pytest.approx(90)
    assert Wei().induce(Curves(0 * flux, 0 * zcr, 0, 8)) == Estimate()


def plain_wei(x):
    """The author's values and order of stages, for audio at 44.1 kHz."""
    x = x * 0.3 / np.sqrt(np.mean(x**2))
    x = max((x[i : i + 352800] for i in range(0, len(x) - 352799, 176400)), key=lambda w: w @ w)
    x = np.where(np.abs(x) > 0.1, np.sign(x) * (0.1 + (np.abs(x) - 0.1) / 2.1), x)

    def framed(*band):
        y = scipy.signal.lfilter(*scipy.signal.butter(2, band, "bandpass", fs=44100), x)
        return np.array([y[i : i + 2048] for i in range(0, len(y) - 2047, 1024)])

    spectra = np.abs(np.fft.rfft(framed(500, 7000) * scipy.signal.get_window("hamming", 2048)))
    flux = np.r_[0, np.maximum(np.diff(spectra, axis=0), 0).sum(axis=1)]
    zcr = np.abs(np.diff(np.sign(framed(2500, 18000)))).sum(axis=1)
    flux, zcr = ((curve - curve.min()) / np.ptp(curve) for curve in (flux, zcr))
    peaks, found = scipy.signal.find_peaks(flux, prominence=0)
    standing, reach = dict(zip(peaks, found["prominences"], strict=True)), 100 * flux.std(ddof=1)
    for peak, own in list(standing.items()):
        close = [(other, s) for other, s in standing.items() if 0 < abs(other - peak) < reach]
        if any(s >= own if other < peak else s > own for other, s in close):
            del standing[peak]
    tempi, weights = [], []
    for onsets in (
        [peak for peak in standing if flux[peak] > flux.mean()],
        scipy.signal.find_peaks(zcr, prominence=2 * zcr.std(ddof=1))[0],
    ):
        gaps = np.diff(onsets) * 1024 / 44100
        gaps = gaps[np.abs(gaps - gaps.mean()) <= 1.5 * gaps.std(ddof=1)]
        bpm = 60 / gaps.mean()
        tempi.append(bpm * (8 if bpm < 20 else 4 if bpm < 40 else 2 if bpm < 80 else 1))
        weights.append(1 / max(gaps.std(ddof=1), 1e-12))
    return np.average(tempi, weights=weights)


@pytest.mark.parametrize("bpm", [35, 62, 120, 131, 176])
def test_the_whole_method_is_the_authors_recipe(bpm):
    music = drum_pattern(bpm, 44100, 17) * np.hanning(17 * 44100) + 0.003 * noise(17 * 44100)
    found = Wei().induce(Wei().extract(Recording(music.astype(np.float32), 44100, 0, 0, music.max())))
    assert found.bpm == pytest.approx(plain_wei(music), rel=1e-6)


RELEASED_KEYS = {
    "onset.window_seconds": 3,
    "onset.window_step_seconds": 0.7,
    "onset.sample_rate": 22050,
    "onset.flux_low_hz": 6500,
    "onset.flux_high_hz": 400,
    "onset.zcr_low_hz": 100,
    "onset.zcr_high_hz": 200,
    "onset.compressor_threshold": 0.02,
    "onset.compressor_ratio": 1,
    "onset.frame_samples": 512,
    "onset.hop_samples": 256,
    "peaks.min_separation_seconds": 0.1,
    "peaks.flux_threshold": 0.8,
    "peaks.zcr_threshold": 0.9,
    "intervals.outlier_sigmas": 0.8,
    "intervals.min_bpm": 200,
}


@pytest.mark.parametrize("name", ["wei", "wei_tuned"])
def test_each_key_moves_the_tempo_when_set_alone(name):
    algorithm, size = configured(name), 14 * RATE
    music = (drum_pattern(97, RATE, 14) + drum_pattern(143, RATE, 14) + 0.02 * noise(size)) * np.hanning(size)
    usual = algorithm.estimate(music, RATE).bpm
    found = {key: changed(algorithm, {key: v}).estimate(music, RATE).bpm for key, v in RELEASED_KEYS.items()}
    assert [key for key, bpm in found.items() if bpm in (None, usual)] == []


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "window_step_seconds", 9),
        (Onset, "flux_high_hz", 22050),
        (Onset, "zcr_low_hz", 19000),
        (Onset, "zcr_low_hz", 0),
        (Onset, "compressor_ratio", 0.5),
        (Onset, "hop_samples", 3000),
        (Onset, "input_rms", 0),
        (Onset, "flux_window", "square"),
        (Intervals, "methods", "neither"),
        (PeakPicking, "min_separation_seconds", -1),
        (PeakPicking, "zcr_threshold", 1),
        (PeakPicking, "separate_by", "width"),
        (Onset, "rounding", -1),
        (Intervals, "outlier_sigmas", float("nan")),
    ],
)
def test_impossible_values_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        group(**{name: value})
