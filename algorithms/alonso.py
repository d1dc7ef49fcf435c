"""Alonso, David and Richard, "Tempo and Beat Estimation of Musical Signals", ISMIR 2004.

Section and equation numbers are the paper's. docs/algorithms/alonso.md says which values are ours.
"""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from .base import Algorithm
from .dsp import autocorrelation, frames, highest, local_maxima, refined_peaks, vote
from .estimate import Estimate, Stage, WindowTempo
from .parameters import below, between, non_negative, one_of, positive, require
from .recording import Recording

CHUNK_FRAMES = 4096  # a long track's spectrogram is never held whole
ROUNDING = 1e-9  # of the energy: what an FFT leaves where the autocorrelation is zero


@dataclass(frozen=True)
class Onset:
    """Section 2.1: from audio to the detection function."""

    flux: str = "sef"
    sample_rate: int = 16000
    window_samples: int = 64
    hop_samples: int = 32
    fft_size: int = 128
    smoothing_seconds: float = 0.05
    floor_db: float = -80.0
    differentiator_order: int = 8
    differentiator_edge: float = 0.25
    median_half_width_frames: int = 50
    threshold_scale: float = 2.0

    def __post_init__(self) -> None:
        one_of(self, "flux", ("sef", "first_difference"))
        between(self, "sample_rate", 1000, 192000)
        between(self, "window_samples", 4, self.fft_size)
        between(self, "hop_samples", 1, self.sample_rate // 20)
        between(self, "smoothing_seconds", 0, 2)
        between(self, "floor_db", -200, 0)
        order = self.differentiator_order
        require(self, "differentiator_order", order in range(2, 17, 2), "an even number from 2 to 16")
        between(self, "differentiator_edge", 0.2, 0.49)
        positive(self, "median_half_width_frames")
        non_negative(self, "threshold_scale")

    @property
    def frame_rate(self) -> float:
        return self.sample_rate / self.hop_samples


@dataclass(frozen=True)
class Periodicity:
    """Section 2.2: from the detection function to a tempo for each window, and one for the track."""

    method: str = "autocorrelation"
    window_seconds: float = 4.0
    overlap: float = 0.5
    min_bpm: float = 60.0
    max_bpm: float = 200.0
    peaks: int = 3
    min_peak_ratio: float = 0.1
    multiple_tolerance: float = 0.02
    harmonics: int = 6
    vote_tolerance: float = 0.04

    def __post_init__(self) -> None:
        one_of(self, "method", ("autocorrelation", "spectral_product"))
        positive(self, "window_seconds", "min_bpm", "max_bpm", "peaks", "harmonics")
        below(self, "min_bpm", "max_bpm")
        period = 60 / self.min_bpm
        expected = f"at least one period of min_bpm ({period:g} s)"
        require(self, "window_seconds", self.window_seconds >= period, expected)
        between(self, "overlap", 0, 0.95)
        between(self, "min_peak_ratio", 0, 1)
        between(self, "multiple_tolerance", 0, 0.25)
        between(self, "vote_tolerance", 0, 0.25)


@dataclass(frozen=True)
class BeatLocation:
    """Section 2.3. Both values are fractions of the beat period."""

    search_radius: float = 0.1
    tempo_change: float = 0.1

    def __post_init__(self) -> None:
        between(self, "search_radius", 0, 0.5)
        non_negative(self, "tempo_change")


@dataclass(frozen=True)
class Alonso(Algorithm[np.ndarray]):
    """Spectral energy flux, autocorrelation or the spectral product, and a pulse train for the beats."""

    onset: Onset = Onset()
    periodicity: Periodicity = Periodicity()
    beat: BeatLocation = BeatLocation()

    def __post_init__(self) -> None:
        harmonic = self.periodicity.harmonics if self.periodicity.method == "spectral_product" else 1
        limit = 60 * self.onset.frame_rate / (2 * harmonic + 1)  # eq. 7: f < 1 / 2M
        if self.periodicity.max_bpm > limit:
            raise ValueError(
                f"periodicity.max_bpm must be at most {limit:.0f} at this frame rate: "
                "lower it, periodicity.harmonics or onset.hop_samples"
            )

    def extract(self, recording: Recording) -> np.ndarray:
        onset = self.onset
        flux = summed_flux(recording.samples(onset.sample_rate), onset)  # eq. 1-4
        threshold = median_threshold(flux, onset.median_half_width_frames, onset.threshold_scale)  # eq. 5
        return np.maximum(flux - threshold, 0)  # eq. 6

    def induce(self, features: np.ndarray) -> Estimate:
        frame_rate = self.onset.frame_rate
        windows = window_tempi(features, frame_rate, self.periodicity)  # 2.2
        if not windows:
            return Estimate()
        ranked = vote(np.array([window.bpm for window in windows]), self.periodicity.vote_tolerance)
        beats = locate_beats(features, frame_rate, windows, self.beat)  # 2.3
        return Estimate(ranked[0], tuple(ranked), tuple(beats), tuple(windows))

    def explain(self, recording: Recording) -> list[Stage]:
        onset = self.onset
        samples = padded(recording.samples(onset.sample_rate), onset)
        before, after = context_frames(onset)
        spectrogram = magnitude_spectrogram(samples, onset.window_samples, onset.hop_samples, onset.fft_size)
        flux = np.maximum(channel_flux(spectrogram, onset), 0)
        summed = flux.sum(axis=1)
        threshold = median_threshold(summed, onset.median_half_width_frames, onset.threshold_scale)
        times = np.arange(len(flux)) / onset.frame_rate
        hertz = np.arange(1, flux.shape[1] + 1) * onset.sample_rate / onset.fft_size
        decibels = 20 * np.log10(spectrogram[before : len(spectrogram) - after] + 1e-4)
        return [
            Stage("Spectrogram (eq. 1)", times, decibels.T, y=hertz, y_label="Hz"),
            Stage("Positive spectral energy flux (eq. 2-4)", times, flux.T, y=hertz, y_label="Hz"),
            Stage("Summed flux (eq. 5)", times, np.stack([summed, threshold]), labels=("v(k)", "threshold")),
            Stage("Detection function p(k) (eq. 6)", times, self.extract(recording)),
        ]


def summed_flux(samples: np.ndarray, onset: Onset) -> np.ndarray:
    """v(k), the sum of the channels' positive flux. Frame k is centred on sample k * hop."""
    samples, hop = padded(samples, onset), onset.hop_samples
    span = (CHUNK_FRAMES + sum(context_frames(onset)) - 1) * hop + onset.window_samples
    count = len(frames(samples, onset.window_samples, hop)) - sum(context_frames(onset))
    chunks = []
    for first in range(0, count, CHUNK_FRAMES):
        chunk = samples[first * hop : first * hop + span]
        flux = channel_flux(magnitude_spectrogram(chunk, onset.window_samples, hop, onset.fft_size), onset)
        chunks.append(np.maximum(flux, 0, out=flux) @ np.ones(flux.shape[1], flux.dtype))
    return np.concatenate(chunks)


def context_frames(onset: Onset) -> tuple[int, int]:
    """How many frames the flux filters read before and after the one they describe."""
    if onset.flux == "first_difference":
        return 1, 0
    half_order = onset.differentiator_order // 2
    return len(half_hann(onset.smoothing_seconds, onset.frame_rate)) - 1 + half_order, half_order


def padded(samples: np.ndarray, onset: Onset) -> np.ndarray:
    """Mirror the ends to feed the filters. Zeros would make the cut the track's strongest onset."""
    widths = [count * onset.hop_samples + onset.window_samples // 2 for count in context_frames(onset)]
    return np.pad(samples, widths, mode="reflect")


def magnitude_spectrogram(samples: np.ndarray, window: int, hop: int, fft_size: int) -> np.ndarray:
    """Eq. 1: |X(f, m)| for channels 1 to N/2, of shape (frames, channels)."""
    framed = np.ascontiguousarray(frames(samples, window, hop))
    real, imaginary = (framed @ basis for basis in _windowed_dft(window, fft_size))
    real *= real
    imaginary *= imaginary
    real += imaginary
    return np.sqrt(real, out=real)


@functools.lru_cache(maxsize=8)
def _windowed_dft(window: int, fft_size: int) -> tuple[np.ndarray, np.ndarray]:
    # For frames this short, a matrix product is several times faster than an FFT.
    n = np.arange(window)[:, None]
    hann = 0.5 - 0.5 * np.cos(2 * np.pi * n / window)
    angle = 2 * np.pi * n * np.arange(1, fft_size // 2 + 1) / fft_size
    return (hann * np.cos(angle)).astype(np.float32), (hann * np.sin(angle)).astype(np.float32)


def channel_flux(spectrogram: np.ndarray, onset: Onset) -> np.ndarray:
    """E(f, k) of eq. 2, for the frames that have their full context."""
    if onset.flux == "first_difference":
        return np.diff(np.arcsinh(spectrogram), axis=0)  # Laroche's flux, as 2.1.1 describes it
    smoothed = convolve_frames(spectrogram, half_hann(onset.smoothing_seconds, onset.frame_rate))
    full_scale = onset.window_samples / 4  # of a sinusoid, under a Hann window
    smoothed += np.float32(full_scale * 10 ** (onset.floor_db / 20))
    compressed = np.log(smoothed, out=smoothed)  # eq. 4
    taps = remez_differentiator(onset.differentiator_order, onset.differentiator_edge)  # eq. 3
    return convolve_frames(compressed, taps)  # eq. 2


@functools.lru_cache(maxsize=8)
def half_hann(seconds: float, frame_rate: float) -> tuple[float, ...]:
    """The falling half of a Hann window, with unit sum: the most recent frame weighs most."""
    length = max(1, round(seconds * frame_rate))
    taps = 1 + np.cos(np.pi * np.arange(length) / length)
    return tuple(taps / taps.sum())


@functools.lru_cache(maxsize=8)
def remez_differentiator(order: int, edge: float) -> tuple[float, ...]:
    """Eq. 3: the minimax fit to j 2 pi f up to `edge` cycles a frame. A rise comes out positive."""
    return tuple(scipy.signal.remez(order + 1, [0, edge], [2 * np.pi], type="differentiator", fs=1))


def convolve_frames(values: np.ndarray, taps: tuple[float, ...]) -> np.ndarray:
    """The "valid" convolution of each column of `values`, as products with a banded matrix."""
    band = _banded(taps)
    block, span = band.shape
    count = len(values) - len(taps) + 1
    whole = count - count % block
    result = np.empty((count, values.shape[1]), values.dtype)
    if whole:
        blocks = sliding_window_view(values, span, axis=0)[::block].transpose(0, 2, 1)
        np.matmul(band, blocks, out=result[:whole].reshape(-1, block, values.shape[1]))
    result[whole:] = band[: count - whole, : len(values) - whole] @ values[whole:]
    return result


@functools.lru_cache(maxsize=8)
def _banded(taps: tuple[float, ...], block: int = 16) -> np.ndarray:
    return np.array([np.pad(taps[::-1], (row, block - 1 - row)) for row in range(block)], np.float32)


def median_threshold(flux: np.ndarray, half_width: int, scale: float) -> np.ndarray:
    """Eq. 5: C times the median of the 2i + 1 frames around each."""
    return scale * scipy.ndimage.median_filter(flux, 2 * half_width + 1, mode="reflect")


def window_tempi(detection: np.ndarray, frame_rate: float, periodicity: Periodicity) -> list[WindowTempo]:
    """A tempo for each analysis window that shows one. A track shorter than a window is one window."""
    size = min(round(periodicity.window_seconds * frame_rate), len(detection))
    hop = max(1, round(size * (1 - periodicity.overlap)))
    method = autocorrelation_tempi if periodicity.method == "autocorrelation" else spectral_product_tempi
    windows = frames(detection, size, hop)
    batches = (method(windows[i : i + 32], frame_rate, periodicity) for i in range(0, len(windows), 32))
    return [
        WindowTempo(i * hop / frame_rate, (i * hop + size) / frame_rate, bpm, bpm)
        for i, bpm in enumerate(itertools.chain.from_iterable(batches))
        if bpm is not None
    ]


def autocorrelation_tempi(
    windows: np.ndarray, frame_rate: float, periodicity: Periodicity
) -> list[float | None]:
    """Section 2.2.2, for windows of shape (count, frames)."""
    shortest = max(1, math.floor(60 * frame_rate / periodicity.max_bpm))
    longest = math.ceil(60 * frame_rate / periodicity.min_bpm)
    tempi = []
    for correlation in autocorrelation(windows, longest + 1):  # eq. 8
        peaks = local_maxima(correlation[shortest - 1 :]) + shortest - 1
        heights = correlation[peaks]
        # Clean music may have only two real peaks, and a ripple must not win as their third.
        floor = max(periodicity.min_peak_ratio * heights.max(initial=0), ROUNDING * correlation[0])
        largest = highest(correlation, peaks[heights >= floor], periodicity.peaks)
        lags = refined_peaks(correlation, largest).tolist()
        tempi.append(60 * frame_rate / beat_lag(lags, periodicity.multiple_tolerance) if lags else None)
    return tempi


def beat_lag(lags: list[float], tolerance: float) -> float:
    """The multiplicity rule, for lags by falling height: the first of which another is a multiple."""
    for lag, other in itertools.permutations(lags, 2):
        multiple = round(other / lag)
        if multiple >= 2 and abs(other / (multiple * lag) - 1) <= tolerance:
            return lag
    return lags[0]


def spectral_product_tempi(
    windows: np.ndarray, frame_rate: float, periodicity: Periodicity
) -> list[float | None]:
    """Section 2.2.1, for windows of shape (count, frames)."""
    # The product's peaks are as narrow as its highest harmonic's: pad until several bins fall on each.
    size = scipy.fft.next_fast_len(2 * periodicity.harmonics * windows.shape[1], real=True)
    bin_bpm = 60 * frame_rate / size
    lowest = max(1, math.floor(periodicity.min_bpm / bin_bpm))
    bins = np.arange(lowest - 1, math.ceil(periodicity.max_bpm / bin_bpm) + 2)
    tempi = []
    for product in spectral_product(windows, size, bins, periodicity.harmonics):
        largest = refined_peaks(product, highest(product, local_maxima(product), 1))
        tempi.append(float(bins[0] + largest[0]) * bin_bpm if len(largest) else None)
    return tempi


def spectral_product(windows: np.ndarray, size: int, bins: np.ndarray, harmonics: int) -> np.ndarray:
    """Eq. 7 at the given bins of a `size`-point DFT, of shape (count, bins)."""
    spectrum = np.fft.rfft(windows, size)
    multiples = np.arange(1, harmonics + 1)[:, None] * bins
    return np.abs(spectrum.take(multiples, axis=1, mode="clip")).prod(axis=1, dtype=np.float64)


def locate_beats(
    detection: np.ndarray, frame_rate: float, windows: list[WindowTempo], location: BeatLocation
) -> list[float]:
    """Section 2.3: beat times in seconds. Each window places the beats up to the start of the next."""
    is_peak = np.zeros(len(detection), bool)
    is_peak[local_maxima(detection)] = True
    heights = np.where(is_peak, detection, 0)
    beats: list[float] = []
    for previous, window, following in zip([None, *windows], windows, [*windows[1:], None], strict=False):
        period = 60 * frame_rate / window.bpm
        start, end = round(window.start * frame_rate), round(window.end * frame_rate)
        stop = len(detection) if following is None else min(end, round(following.start * frame_rate))
        if (
            beats
            and previous is not None
            and previous.end >= window.start
            and abs(window.bpm / previous.bpm - 1) <= location.tempo_change
        ):
            expected = beats[-1] + period
        else:
            expected = start + pulse_train_phase(detection[start:end], period)
            if beats and expected - beats[-1] < period / 2:  # the beat that the last window placed
                expected += period
        while expected < stop:
            beats.append(nearest_onset(heights, expected, location.search_radius * period))
            expected = beats[-1] + period
    return [beat / frame_rate for beat in beats]


def pulse_train_phase(detection: np.ndarray, period: float) -> float:
    """t0: the first pulse of the train that correlates best with p(k), among trains through its maxima."""
    phases = local_maxima(detection) % period
    if not len(phases):
        return 0.0
    pulses = np.rint(phases[:, None] + period * np.arange(math.ceil(len(detection) / period))).astype(int)
    correlation = np.append(detection, 0).take(pulses, mode="clip").sum(axis=1)
    return float(phases[correlation.argmax()])


def nearest_onset(peak_heights: np.ndarray, expected: float, radius: float) -> float:
    """The highest peak within `radius` frames of the expected beat, or that position if there is none."""
    first = max(0, math.ceil(expected - radius))
    nearby = peak_heights[first : math.floor(expected + radius) + 1]
    if len(nearby) and nearby[top := nearby.argmax()] > 0:
        return first + int(top)
    return expected
