import numpy as np
import pytest

from bpmbench.algorithms.dsp import weighted_rows, windowed_frames


@pytest.mark.parametrize(("length", "count"), [(7, 0), (8, 1), (10, 1), (11, 2), (100, 31)])
def test_windowed_frames_are_the_whole_frames_times_the_window(length, count):
    signal, window = np.arange(length, dtype=np.float32), np.hanning(8).astype(np.float32)
    plain = np.reshape([signal[3 * k : 3 * k + 8] * window for k in range(count)], (count, 8))
    np.testing.assert_array_equal(windowed_frames(signal, window, 3), plain)


@pytest.mark.parametrize("taps", [1, 3, 4, 9, 25])
@pytest.mark.parametrize("shape", [(25, 1), (700, 7)])
def test_weighted_rows_correlate_each_column(shape, taps):
    rng = np.random.default_rng(0)
    values, weights = rng.standard_normal(shape, np.float32), rng.standard_normal(taps, np.float32)
    plain = np.transpose([np.correlate(column, weights, "valid") for column in values.T])
    np.testing.assert_allclose(weighted_rows(values, weights), plain, atol=1e-4)
