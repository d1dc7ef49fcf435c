"""What each compiled loop saves against plain numpy or scipy, in CPU time on five Ballroom tracks.

    BPMBENCH_DATA=FOLDER python benchmarks/kernels.py

The plain versions are also what tests/algorithms/test_kernels.py holds the loops equal to.
"""

import functools
import importlib
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view as sliding

algorithms = importlib.import_module(
    "bpmbench.algorithms"
)  # by name: a type checker cannot follow the mapping
Array = np.ndarray


def short_fourier_magnitudes(samples: Array, window: int, hop: int, fft_size: int) -> Array:
    hann = np.hanning(window + 1)[:-1].astype(np.float32)
    return np.abs(scipy.fft.rfft(sliding(samples, window)[::hop] * hann, fft_size))[:, 1:]


def high_passed_sums(x: Array, coefficient: float, hop: int) -> Array:
    high_passed = np.abs(x[1:] - coefficient * x[:-1])
    return high_passed[: len(high_passed) // hop * hop].reshape(-1, hop).sum(axis=1)


def edge_magnitudes(image: Array, weights: Array) -> Array:
    margin = len(weights) // 2
    return np.abs(scipy.ndimage.convolve(image, weights, mode="nearest"))[margin:-margin]


def train_sums(support: Array, start: int, periods: Array, phases: int) -> Array:
    steps = periods / phases
    firsts = np.ceil((start - 0.5) / steps)
    counts = np.ceil((len(support) - (firsts * steps - start + 0.5)) / steps - 1e-9).astype(int)
    tempo = np.repeat(np.arange(len(steps)), counts)
    k = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts - firsts, counts)
    values = support.take((k * steps[tempo] - start + 0.5).astype(int), mode="clip")
    return np.bincount(k.astype(int) % phases * len(steps) + tempo, values, phases * len(steps)).reshape(
        phases, -1
    )


def decimated_convolution(samples: Array, poles: Array, gains: Array, step: int) -> Array:
    n = np.arange(2048)
    responses = np.real(gains[:, None] * n**3 * poles[:, None] ** n).astype(np.float32)
    return scipy.signal.oaconvolve(samples[None], responses, axes=1)[:, : len(samples) : step].T


def last_period_energies(masks: Array, delays: Array, feedbacks: Array, starts: Array) -> Array:
    masks, energies = np.ascontiguousarray(masks), []
    for delay, a, start in zip(delays.tolist(), feedbacks.tolist(), starts.tolist(), strict=True):
        count, rest = divmod(len(masks) - start, delay)
        weights = (1 - a) * a ** np.arange(count, -1, -1, dtype=np.float32)
        y = weights[1:] @ masks[start + rest :].reshape(count, -1)
        y[(delay - rest) * masks.shape[1] :] += weights[0] * masks[start : start + rest].ravel()
        energies.append(y @ y / delay)
    return np.array(energies)


def butterworth_filtered(samples: Array, low: float, high: float, rate: int, rounding: float) -> Array:
    filtered = scipy.signal.sosfilt(
        scipy.signal.butter(2, [low, high], "bandpass", fs=rate, output="sos"), samples
    )
    return np.where(np.abs(filtered) > rounding, filtered, 0)


def rectified_bands(samples: Array, sections: Array, states: Array, full_wave: bool) -> Array:
    used = [lane for lane in range(sections.shape[2]) if sections[0, 3, lane]]
    bands = np.zeros((sections.shape[2], len(samples)), np.float32)
    for lane in used:
        bands[lane] = scipy.signal.sosfilt(sections[..., lane].copy(), samples, zi=states[..., lane])[0]
    return np.abs(bands.T) if full_wave else np.maximum(bands.T, 0)


# By the name of each function of a kernels.py. Some fill an argument, where these return a new array.
PLAIN: dict[str, Callable[..., Array]] = {
    "weighted_rows": lambda x, w: w.astype(x.dtype) @ sliding(x, len(w), axis=0).transpose(0, 2, 1),
    "windowed_frames": lambda x, window, hop: sliding(x, len(window))[::hop] * window,
    "short_fourier_magnitudes": short_fourier_magnitudes,
    "scaled_log": lambda values, offset, scale: np.float32(scale) * np.log(values + offset),
    "energy_about": lambda samples, offset: np.square(samples - offset).sum(),
    "positive_sums": lambda flux: np.maximum(flux, 0).sum(axis=1),
    "high_passed_sums": high_passed_sums,
    "edge_magnitudes": edge_magnitudes,
    "train_sums": train_sums,
    "floored_decibels": lambda spectra, floor, _: np.maximum(20 * np.log10(np.abs(spectra) + 1e-30), floor),
    "squared_centroids": lambda image, hertz: (power := image**2) @ hertz / power.sum(axis=-1),
    "decimated_convolution": decimated_convolution,
    "last_period_energies": last_period_energies,
    "butterworth_filtered": butterworth_filtered,
    "summed_rises": lambda spectra: np.maximum(np.diff(np.abs(spectra), axis=0), 0).sum(axis=1),
    "prominences": lambda curve, maxima: scipy.signal.peak_prominences(curve, maxima)[0],
    "rectified_bands": rectified_bands,
    "running_energy": lambda y, _: np.cumsum(y**2),
    "comb_filter": lambda x, delay, a, _: scipy.signal.lfilter([1 - a], np.r_[1, np.zeros(delay - 1), -a], x),
}


def watching(watch: Callable[..., Any]) -> ExitStack:
    """While it lasts, the methods call `watch(kernel, *arguments)` in place of each kernel."""
    stack = ExitStack()
    for module in [m for name, m in sys.modules.items() if name.startswith("bpmbench.algorithms.")]:
        for name in PLAIN.keys() & vars(module).keys():
            stack.enter_context(
                mock.patch.object(module, name, functools.partial(watch, getattr(module, name)))
            )
    return stack


def savings(methods: Sequence[Any], tracks: Sequence[Array], rate: int) -> None:
    spent: dict[tuple[str, str], list[float]] = defaultdict(list)

    def timed(key: tuple[str, str], step: Callable[..., Any], *arguments: Any) -> Any:
        start = time.thread_time()
        result = step(*arguments)
        spent[key].append(time.thread_time() - start)
        return result

    def sweep() -> None:
        for track in tracks:
            recording = algorithms.recording.sounding_part(track, rate)
            for method in methods:
                method.tempo(method.features_of(recording))

    def compiled(kernel: Any, *arguments: Any) -> Any:
        return timed((kernel.__name__, "compiled"), kernel, *arguments)

    def plain(kernel: Any, *arguments: Any) -> Any:
        timed((kernel.__name__, "plain"), PLAIN[kernel.__name__], *arguments)
        return kernel(*arguments)

    rounds = 5
    for _ in range(rounds):
        timed(("sweep", ""), sweep)
        for watch in (compiled, plain):
            with watching(watch):
                sweep()
    ms = {k: 1000 * np.reshape(own, (rounds, -1)).sum(axis=1).min() / len(tracks) for k, own in spent.items()}
    print(f"\n{', '.join(type(method).__name__ for method in methods)}: {ms['sweep', '']:.1f} ms a track")
    for name in (name for name in PLAIN if (name, "plain") in ms):
        ours, theirs = ms[name, "compiled"], ms[name, "plain"]
        print(
            f"{name:25}{ours:6.2f} ms, plain {theirs:6.2f} ms: saves {(theirs - ours) / ms['sweep', '']:.1%}"
        )


if __name__ == "__main__":
    from measuring import RATE, whole_tracks

    music = [track.astype(np.float32) for track in whole_tracks()]
    for names in (("Alonso", "Tryfou", "Dixon", "Nava", "Wei"), ("Scheirer",)):
        savings([getattr(algorithms, name)() for name in names], music, RATE)
