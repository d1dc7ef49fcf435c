"""Tryfou's section 2.1, stage by stage, against plain versions of its equations."""

import numpy as np
import pytest
import scipy.linalg
import scipy.ndimage

from bpmbench.algorithms.tryfou import filters as stages

RATE = 22050
CENTRES = stages.band_centres(16, 100, 8000)


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape).astype(np.float32)


def test_bands_are_evenly_spaced_in_erb_number():
    steps = np.diff(21.4 * np.log10(4.37 * CENTRES / 1000 + 1))
    assert CENTRES[[0, -1]] == pytest.approx([100, 8000])
    assert steps == pytest.approx(steps[0])


@pytest.mark.parametrize("step", [1, 5, 16])
def test_bands_are_the_gammatone_convolution_decimated(step):
    samples, t = noise(4001), np.arange(6000) / RATE
    found = stages.decimated_bands(samples, CENTRES, RATE, step)
    for band, hertz in zip(found.T, CENTRES, strict=True):
        erb = 24.7 + 0.107939 * hertz
        response = t**3 * np.exp(-2 * np.pi * 1.019 * erb * t) * np.cos(2 * np.pi * hertz * t)
        response /= abs(response @ np.exp(-2j * np.pi * hertz * t))
        expected = np.convolve(samples, response)[: len(samples) : step]
        assert np.abs(band - expected).max() < 2e-3 * np.abs(expected).max()


def test_a_decay_into_silence_never_becomes_denormal():
    bands = stages.decimated_bands(np.pad(noise(100), (0, RATE)), CENTRES, RATE, 16)
    assert np.abs(bands[-100:]).max() < 1e-9
    assert np.abs(bands[-100:]).min() ** 2 > np.finfo(np.float32).tiny


def algorithm_1(x, frame, initial, order, mu):
    padded, errors = np.concatenate([np.zeros(order), x]), []
    for start in range(0, len(x), frame):
        head = np.concatenate([x[start : start + initial], np.zeros(order)])
        r = np.correlate(head, head, "full")[len(head) - 1 :]
        w = scipy.linalg.solve_toeplitz(r[:order], r[1 : order + 1])
        for n in range(start, min(start + frame, len(x))):
            past = padded[n : n + order][::-1]
            errors.append(x[n] - w @ past)
            if n >= start + initial:
                w = w + min(mu, 1 / (past @ past)) * errors[-1] * past
    return errors


@pytest.mark.parametrize("level", [1, 100], ids=["fixed step", "normalised step"])
def test_prediction_error_is_algorithm_1(level):
    bands = level * noise(402, 3)
    found = stages.prediction_error(bands, 200, 30, 4, 0.001)
    expected = np.transpose([algorithm_1(x, 200, 30, 4, 0.001) for x in bands.T.astype(float)])
    np.testing.assert_allclose(found, expected, atol=1e-4 * level)


def test_each_band_reaches_the_level_unless_it_is_empty():
    bands = stages.at_level(noise(500, 4) * np.float32([1e-4, 30, 1e-12, 0]), 2)
    assert np.sqrt(np.mean(bands**2, axis=0)) == pytest.approx([2, 2, 0, 0], abs=1e-5)


def test_silence_has_no_prediction_error():
    assert not stages.prediction_error(np.zeros((100, 2), np.float32), 50, 10, 4, 0.001).any()


def test_smoothing_is_a_centred_hann_average_of_the_magnitude():
    errors, window = noise(200, 3), np.hanning(21)
    expected = scipy.ndimage.convolve1d(np.abs(errors), window / window.sum(), axis=0, mode="mirror")
    np.testing.assert_allclose(
        stages.smoothed_magnitude(errors, stages.hann(0.02, 1000)), expected, rtol=1e-5
    )


def test_peaks_stand_above_the_median_by_the_threshold_in_their_normalised_frame():
    envelopes = np.abs(noise(250, 3)) * np.float32([1, 10, 0.01])
    envelopes[100:200] *= 0.2
    medians = scipy.ndimage.median_filter(envelopes, (21, 1), mode="mirror")
    expected = []
    for n in range(1, 249):
        for k, x in enumerate(envelopes.T):
            top = x[n // 100 * 100 :][:100].max()
            if x[n - 1] < x[n] >= x[n + 1] and x[n] / top > 0.3 + medians[n, k] / top:
                expected.append([n, k])
    assert len(expected) > 30
    assert stages.pick_peaks(envelopes, 100, 10, 0.3).tolist() == expected


def test_masks_are_the_peaks_convolved_with_a_hann_window():
    peaks, window = np.int32([[1, 0], [40, 1], [44, 1], [98, 0]]), stages.hann(0.02, 1000)
    pulses = np.zeros((100, 2))
    pulses[peaks[:, 0], peaks[:, 1]] = 1
    expected = np.transpose([np.convolve(band, np.hanning(21), "same") for band in pulses.T])
    np.testing.assert_allclose(stages.mask_functions(peaks, 100, 2, window), expected, atol=1e-6)
