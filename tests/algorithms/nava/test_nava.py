"""Nava's preprocessing and beat extraction, against plain versions of the paper's equations."""

import numpy as np
import pytest
import scipy

from bpmbench.algorithms.nava import Nava
from bpmbench.algorithms.nava.beats import BeatNetwork
from bpmbench.algorithms.nava.network import Network
from bpmbench.algorithms.nava.onsets import (
    Onset,
    centroid,
    enhanced_spectrogram,
    laplacian_of_gaussian,
    pulse_train,
    relative_difference,
    segment_spectrograms,
    steepest_apart,
    swings,
)
from bpmbench.algorithms.recording import Recording
from support.music import drum_pattern

RATE = 22050

pytestmark = pytest.mark.filterwarnings("error")


def tone(hertz, seconds):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE).astype(np.float32)


def test_the_bands_hold_the_stated_frequencies():
    onset = Onset()
    for band, (low, high) in zip(onset.bands, [(25, 250), (250, 2500), (2500, 10000)], strict=True):
        assert onset.hertz[band].tolist() == [f for f in np.fft.rfftfreq(1024, 1 / RATE) if low <= f < high]


def test_a_segment_is_two_seconds_of_centred_hann_frames_in_decibels():
    x = 0.01 * np.random.default_rng(0).standard_normal(5 * RATE).astype(np.float32)
    segments = list(segment_spectrograms(x, Onset()))
    hann = scipy.signal.get_window("hann", 1024)
    mirrored = np.pad(x, 512 + 3 * 441, mode="reflect")  # three frames of context at each end
    magnitude = np.abs(np.fft.rfft([mirrored[441 * k : 441 * k + 1024] * hann for k in range(257)])) / 256
    plain = np.maximum(20 * np.log10(magnitude), -80) + 120
    for segment, first in zip(segments, (0, 100, 200), strict=True):
        np.testing.assert_allclose(segment, plain[first : first + 107], atol=0.01)


@pytest.mark.parametrize("extra", [0, 1, 440, 441, 442, 882])
def test_the_last_segment_may_be_of_any_length(extra):
    x = np.random.default_rng(0).standard_normal(2 * RATE + extra)
    assert Nava().features(x, RATE).values.difference.shape == (3, 100 + extra // 441)


@pytest.mark.parametrize("cuts", [[0, 0, 1, 900], [44100, 45935, 45936, 88200], range(997, 110000, 997)])
def test_blocks_give_the_same_segments_as_the_whole(cuts):
    x = np.random.default_rng(0).standard_normal(4 * RATE + 500).astype(np.float32)
    whole, in_blocks = (list(segment_spectrograms(given, Onset())) for given in (x, np.split(x, cuts)))
    assert len(whole) == len(in_blocks) == 3
    assert all(map(np.array_equal, whole, in_blocks))


@pytest.mark.parametrize("seconds", [2.0, 2.02, 4.05, 5.3])
def test_segments_are_overlapping_pieces_of_one_spectrogram(seconds):
    x = np.random.default_rng(0).standard_normal(round(seconds * RATE)).astype(np.float32)
    (whole,) = segment_spectrograms(x, Onset(segment_seconds=30))
    segments = list(segment_spectrograms(x, Onset()))
    assert sum(len(segment) - 7 for segment in segments) == len(whole) - 7
    for i, segment in enumerate(segments):
        np.testing.assert_allclose(segment, whole[100 * i : 100 * i + 107], atol=1e-2)


def test_a_long_recording_is_not_copied_whole(monkeypatch):
    monkeypatch.delattr(Recording, "samples")
    assert Nava().estimate(drum_pattern(110), RATE).bpm == pytest.approx(110, rel=0.01)


def test_the_kernel_is_a_laplacian_of_gaussian():
    impulse = np.zeros((7, 7))
    impulse[3, 3] = 1
    plain = scipy.ndimage.gaussian_laplace(impulse, 1.0, mode="constant")
    kernel = laplacian_of_gaussian(7, 1.0)
    np.testing.assert_allclose(kernel / kernel[3, 3], plain / plain[3, 3], atol=1e-3)
    assert kernel.sum() == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("points", "bins"), [(7, 40), (7, 2), (3, 10)])
def test_the_enhanced_spectrogram_is_the_sum_of_both_normalised_images(points, bins):
    onset = Onset(kernel_points=points, spectrogram_weight=0.7, laplacian_weight=1.3)
    image = np.random.default_rng(0).uniform(40, 100, (30, bins)).astype(np.float32)
    inner = slice(points // 2, -(points // 2))
    edges = np.abs(scipy.ndimage.convolve(image, laplacian_of_gaussian(points, 1.0), mode="nearest"))[inner]
    plain = 0.7 * image[inner] / image[inner].max() + 1.3 * edges / edges.max()
    np.testing.assert_allclose(enhanced_spectrogram(image, onset), plain, atol=1e-4)


def test_the_centroid_is_weighted_by_the_square():
    found = centroid(np.array([[1.0, 0, 0], [1, 0, 2]]), np.array([100.0, 200, 600]))
    assert found == pytest.approx([100, (100 + 4 * 600) / 5])
    assert centroid(np.array([1, 0, 2]), np.array([1, 2, 3])) == pytest.approx(13 / 5)


def test_the_relative_difference_sees_ratios():
    found = relative_difference(np.array([[100.0, 200, 100], [3000, 6000, 3000]]))
    np.testing.assert_allclose(found, np.log(2) * np.array([[1, -1], [1, -1]]))


def test_swings_run_between_zero_crossings():
    positions, sizes, steepness = swings(np.array([1.0, 3, 1, -2, -2, 4]))
    assert (positions.tolist(), sizes.tolist(), steepness.tolist()) == ([1.5, 4, 5.5], [5, 4, 4], [3, 2, 4])


def test_only_the_steepest_of_close_swings_is_kept():
    times, steepness = np.array([0, 0.04, 0.08, 0.3, 0.5, 0.55]), np.array([2, 1, 3, 1, 2, 2])
    assert steepest_apart(times, steepness, 0.1).tolist() == [0.08, 0.3, 0.5]


def test_pulses_are_the_swings_that_are_large_for_their_segment():
    segment = np.zeros(100)
    segment[[10, 12, 40, 42, 70, 72]] = 1, -0.9, -1, 0.9, 0.05, -0.05
    found = pulse_train(np.concatenate([segment, 0.01 * segment, 1e-6 * segment]), Onset())
    assert found == pytest.approx(
        np.array([0.21, 0.81, 2.21, 2.81]) + 0.04 * 0.81 / 1.81
    )  # between out and back


@pytest.mark.parametrize(("band", "pitches"), [(0, (60, 170)), (1, (500, 1800)), (2, (3500, 8000))])
def test_a_change_of_pitch_at_a_steady_level_is_a_pulse_on_time_in_its_band(band, pitches):
    frequency = np.repeat(np.tile(pitches, 6), RATE // 2)
    cues = Nava().features(np.sin(2 * np.pi * np.cumsum(frequency) / RATE), RATE).values
    offsets = [min(cues.pulses(band) - change, key=abs) for change in np.arange(0.5, 6, 0.5)]
    assert np.abs(offsets).max() < 0.045
    assert abs(np.mean(offsets)) < 0.015


def test_the_change_of_normalisation_between_segments_is_no_onset():
    swell = np.geomspace(0.01, 1, 8 * RATE) * (tone(500, 8) + 0.1 * tone(2000, 8))
    middle = np.abs(Nava().features(swell, RATE).values.difference[1])
    assert middle[[99, 100, 199, 200, 299, 300]].max() < 3 * np.median(middle)


def test_a_band_without_sound_has_no_pulses():
    muffled = tone(100, 8) * np.sin(np.pi * 2 * np.arange(8 * RATE) / RATE) ** 8
    cues = Nava().features(muffled, RATE).values
    assert len(cues.pulses(0)) >= 15
    assert not np.any((cues.pulses(2) > 0.2) & (cues.pulses(2) < 7.5))


@pytest.mark.parametrize("bpm", [30, 41])
def test_the_slowest_tempi_are_found(bpm):
    found = Nava().estimate(drum_pattern(bpm, seconds=24, hats=False), RATE).bpm
    assert found == pytest.approx(bpm, rel=0.02)


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        (Onset, "kernel_points", 6),
        (Onset, "window_samples", 64),
        (Onset, "low_crossover_hz", 3000),
        (Onset, "highest_hz", 12000),
        (Onset, "zero_db", -80),
        (Onset, "spectrogram_weight", 0),
        (Network, "min_bpm", 300),
        (Network, "renewal", 0),
        (Network, "drift", float("nan")),
        (BeatNetwork, "min_bands", 4),
    ],
)
def test_impossible_parameters_are_refused_by_name(group, name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        group(**{name: value})


def test_impossible_combinations_are_refused():
    with pytest.raises(ValueError, match="interval_weight must be above 0"):
        Network(periodicity_weight=0, interval_weight=0)
    with pytest.raises(ValueError, match="max_bpm must be at most 150"):
        Nava(Onset(hop_samples=2205))
