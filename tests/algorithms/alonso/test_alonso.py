"""Each of Alonso's equations against a plain, slow version of it."""

import cmath
import math
import statistics

import numpy as np
import pytest
import scipy.signal

from bpmbench.algorithms import Alonso, WindowTempo, alonso
from bpmbench.algorithms.alonso.beats import BeatLocation
from bpmbench.algorithms.alonso.onsets import Onset
from bpmbench.algorithms.alonso.periodicity import Periodicity
from bpmbench.algorithms.dsp import autocorrelation, vote
from bpmbench.algorithms.recording import sounding_part
from support.contract import changed
from support.music import drum_pattern


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape).astype(np.float32)


@pytest.mark.parametrize("size", [64, 51])
def test_equation_1_is_the_windowed_fourier_transform(size):
    x = noise(200)
    hann = [math.sin(math.pi * n / size) ** 2 for n in range(size)]
    plain = [
        [
            abs(sum(hann[n] * x[n + 32 * m] * cmath.exp(-2j * math.pi * f / 128 * n) for n in range(size)))
            for f in range(1, 65)
        ]
        for m in range(5)
    ]
    np.testing.assert_allclose(alonso.magnitude_spectrogram(x, size, 32, 128), plain, atol=1e-4)


def test_equation_3_the_filter_is_a_differentiator_of_order_8():
    taps = alonso.remez_differentiator(8, 0.25)
    assert len(taps) == 9
    for f in np.linspace(0.01, 0.25, 9):
        response = sum(h * cmath.exp(-2j * math.pi * f * (m - 4)) for m, h in enumerate(taps))
        assert response == pytest.approx(2j * math.pi * f, rel=2e-3)


@pytest.mark.parametrize(("order", "edge"), [(8, 0.25), (8, 0.3), (2, 0.2), (16, 0.49)])
def test_the_nine_stored_taps_and_any_others_are_scipys_remez_design(order, edge):
    expected = scipy.signal.remez(order + 1, [0, edge], [2 * np.pi], type="differentiator", fs=1)
    np.testing.assert_allclose(alonso.remez_differentiator(order, edge), expected, atol=1e-11)


def test_with_its_three_steps_off_the_flux_is_a_first_difference():
    magnitude, onset = (
        np.abs(noise(9, 2)),
        Onset(smoothing_seconds=0, logarithm=False, differentiator_order=1),
    )
    np.testing.assert_allclose(alonso.channel_flux(magnitude, onset), np.diff(magnitude, axis=0), atol=1e-6)


@pytest.mark.parametrize("count", [58, 75, 140])
def test_equations_2_and_4_smooth_then_compress_then_differentiate(count):
    magnitude = np.abs(noise(count, 3))
    falling = np.hanning(101)[50:100] / np.hanning(101)[50:100].sum()
    taps = alonso.remez_differentiator(8, 0.25)

    def compressed(m, f):
        return math.log(sum(falling[j] * magnitude[m - j, f] for j in range(50)) + 16 * 1e-4)

    plain = [
        [sum(taps[j] * compressed(k + 4 - j, f) for j in range(9)) for f in range(3)]
        for k in range(53, count - 4)
    ]
    np.testing.assert_allclose(alonso.channel_flux(magnitude, Onset(smoothing_seconds=0.1)), plain, atol=1e-5)


def test_the_stand_in_front_end_is_a_first_difference_of_arcsinh():
    magnitude = np.abs(noise(6, 1))
    plain = [[math.asinh(magnitude[k, 0]) - math.asinh(magnitude[k - 1, 0])] for k in range(1, 6)]
    np.testing.assert_allclose(
        alonso.channel_flux(magnitude, Onset(flux="first_difference")), plain, atol=1e-6
    )


@pytest.mark.parametrize(
    ("length", "onset"),
    [
        (80000, Onset()),
        (32 * 1024 + 5, Onset()),
        (32 * 1024, Onset(window_samples=51, differentiator_order=1)),
        (32000, Onset(smoothing_seconds=2)),
        (40000, Onset(flux="first_difference", hop_samples=7)),
    ],
)
def test_the_flux_sums_positive_channels_of_the_mirrored_signal_without_seams(length, onset):
    x, window, hop = noise(length), onset.window_samples, onset.hop_samples
    mirrored = np.pad(x, [count * hop + window // 2 for count in alonso.context_frames(onset)], "reflect")
    whole = alonso.channel_flux(alonso.magnitude_spectrogram(mirrored, window, hop, 128), onset)
    np.testing.assert_allclose(alonso.summed_flux(x, onset), np.maximum(whole, 0).sum(axis=1), atol=1e-4)


def test_equations_5_and_6_keep_what_exceeds_twice_the_median():
    recording = sounding_part(drum_pattern(120, 16000, 3) + 0.01 * noise(48000), 16000)
    v = alonso.summed_flux(recording.samples(16000), Onset()).tolist()
    plain = [max(v[k] - 2 * statistics.median(v[k - 50 : k + 51]), 0) for k in range(50, len(v) - 50)]
    np.testing.assert_allclose(Alonso().extract(recording)[50:-50], plain, atol=1e-5)


def test_equation_7_multiplies_the_spectrum_at_each_harmonic():
    p = np.abs(noise(1, 50))

    def magnitude(f):
        return abs(sum(value * cmath.exp(-2j * math.pi * f * k) for k, value in enumerate(p[0].tolist())))

    plain = [math.prod(magnitude(m * b / 256) for m in range(1, 7)) for b in range(3, 20)]
    np.testing.assert_allclose(alonso.spectral_product(p, 256, np.arange(3, 20), 6)[0], plain, rtol=1e-3)


def test_equation_8_is_not_normalised():
    p = np.maximum(noise(60), 0).tolist()
    plain = [sum(p[k + lag] * p[k] for k in range(60 - lag)) for lag in range(41)]
    np.testing.assert_allclose(autocorrelation(np.array(p), 40), plain, atol=1e-4)
    np.testing.assert_allclose(alonso.autocorrelations(np.array([p]), 7, 40)[0], plain[7:], atol=1e-9)


@pytest.mark.parametrize("bpm", [102, 108])
def test_clean_drums_need_the_ripples_left_out(bpm):
    music = drum_pattern(bpm)
    assert Alonso().estimate(music, 22050).bpm == pytest.approx(bpm, rel=0.01)
    assert changed(Alonso(), {"periodicity.min_peak_ratio": 0}).estimate(music, 22050).bpm > 1.3 * bpm


def test_another_range_is_searched():
    narrow = Alonso().with_searched_range(130, 260)
    assert narrow.searched_range() == (130, 260)
    assert narrow.estimate(drum_pattern(100), 22050).bpm == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize(
    ("lags", "expected"),
    [
        ([400, 310, 201], 201),
        ([310, 160, 480], 160),
        ([300, 410, 220], 300),
        ([250, 252, 330], 250),
        ([77], 77),
    ],
)
def test_a_multiplicity_among_the_peaks_decides_else_the_highest(lags, expected):
    assert alonso.beat_lag(lags, 0.02) == expected


def test_a_vote_does_not_mix_octaves():
    assert vote(np.array([60, 61, 90, 120, 121, 122.0]), 0.04) == [121, 60.5, 90]


def pulses(frames):
    detection = np.zeros(4000)
    detection[list(frames)] = 1
    return detection


def located(detection, *tempi):
    windows = [WindowTempo(2.0 * i, 2.0 * i + 4, bpm, bpm) for i, bpm in enumerate(tempi)]
    return [round(500 * beat) for beat in alonso.locate_beats(detection, 500, windows, BeatLocation())]


def test_a_beat_moves_to_a_peak_within_a_tenth_of_the_period_and_is_otherwise_predicted():
    detection = pulses([100, 350, 620, 1160, 1370, 1600, 1850])
    assert located(detection, 120, 120, 120)[:6] == [100, 350, 620, 870, 1120, 1370]


def test_the_phase_carries_over_unless_the_tempo_moves_more_than_a_tenth():
    detection = (
        pulses([*range(100, 1000, 250), *range(1200, 4000, 200)]) * np.r_[np.full(1000, 9), np.ones(3000)]
    )
    assert located(detection, 120, 125, 125)[3:5] == [850, 1090]
    assert located(detection, 120, 150, 150)[3:7] == [850, 1000, 1200, 1400]


def test_windows_are_four_seconds_and_overlap_by_half():
    windows = alonso.window_tempi(pulses(range(10, 4000, 250)), 500, Periodicity())
    assert [(w.start, w.end, round(w.bpm)) for w in windows] == [(0, 4, 120), (2, 6, 120), (4, 8, 120)]
