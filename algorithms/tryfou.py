"""Tryfou, Härmä and Mouchtaris, "Tempo Estimation Based on Linear Prediction and Perceptual Modelling",
ISMIR 2011.

Section and equation numbers are the paper's. docs/algorithms/tryfou.md says which values are ours.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .base import Algorithm
from .compiled import compiled
from .dsp import highest, local_maxima, refined_peaks, vote
from .estimate import Estimate, Stage, WindowTempo
from .parameters import below, between, non_negative, one_of, positive, require
from .recording import SILENCE, Recording
from .tryfou_onsets import (
    band_centres,
    decimated_bands,
    frame_maxima,
    hann,
    mask_functions,
    pick_peaks,
    prediction_error,
    smoothed_magnitude,
)

LEAD_IN_SECONDS = 0.1  # the gammatone filters settle on this, so that the frame's cut is not an onset


@dataclass(frozen=True)
class Onset:
    """Section 2.1: which frames are analysed, and how each becomes a list of peaks in each band."""

    frame_seconds: float = 4.0
    frame_position: float = 0.5
    vote_over_frames: bool = False
    sample_rate: int = 22050
    bands: int = 16
    lowest_band_hz: float = 100.0
    highest_band_hz: float = 8000.0
    decimation: int = 16
    lpc_frame_seconds: float = 1.0
    lpc_initial_seconds: float = 0.023
    lpc_order: int = 4
    lms_step: float = 0.001
    smoothing_seconds: float = 0.03
    median_seconds: float = 0.2
    static_threshold: float = 0.15

    def __post_init__(self) -> None:
        between(self, "frame_seconds", 1, 600)
        between(self, "frame_position", 0, 1)
        between(self, "sample_rate", 1000, 192000)
        between(self, "bands", 1, 256)
        positive(self, "lowest_band_hz", "lpc_initial_seconds", "lpc_order")
        between(self, "highest_band_hz", 0, self.sample_rate / 2)
        below(self, "lowest_band_hz", "highest_band_hz")
        between(self, "decimation", 1, self.sample_rate // 100)
        between(self, "lpc_frame_seconds", 0.05, 600)
        below(self, "lpc_initial_seconds", "lpc_frame_seconds")
        initial = self.band_samples(self.lpc_initial_seconds)
        expected = f"below the {initial} decimated samples in lpc_initial_seconds"
        require(self, "lpc_order", self.lpc_order < initial, expected)
        non_negative(self, "lms_step")
        between(self, "smoothing_seconds", 0, 1)
        between(self, "median_seconds", 0.02, 4)
        require(self, "static_threshold", 0 <= self.static_threshold < 1, "0 or more and below 1")

    @property
    def band_rate(self) -> float:
        """Samples a second in each band, after eq. 2."""
        return self.sample_rate / self.decimation

    @property
    def centres_hz(self) -> np.ndarray:
        return band_centres(self.bands, self.lowest_band_hz, self.highest_band_hz)

    def band_samples(self, seconds: float) -> int:
        return round(seconds * self.band_rate)


@dataclass(frozen=True)
class Periodicity:
    """The masks that end section 2.1, and section 2.2: from peaks to winning tempi."""

    mask_seconds: float = 0.1
    min_bpm: float = 42.0
    max_bpm: float = 242.0
    step_bpm: float = 1.0
    half_energy_seconds: float = 4.0
    start_up: str = "after_one_period"
    winning_tempi: int = 5
    vote_tolerance: float = 0.04

    def __post_init__(self) -> None:
        between(self, "mask_seconds", 0, 1)
        positive(self, "min_bpm", "max_bpm", "half_energy_seconds", "winning_tempi")
        below(self, "min_bpm", "max_bpm")
        between(self, "step_bpm", 0.01, self.max_bpm - self.min_bpm)
        below(self, "step_bpm", "min_bpm")
        one_of(self, "start_up", ("after_one_period", "at_once"))
        between(self, "vote_tolerance", 0, 0.25)

    @property
    def tempi(self) -> np.ndarray:
        """The comb filters' tempi, with one more at each end so that the ends can be local maxima."""
        steps = math.floor((self.max_bpm - self.min_bpm) / self.step_bpm + 1e-9)
        return self.min_bpm + self.step_bpm * np.arange(-1.0, steps + 2)


@dataclass(frozen=True)
class Perception:
    """Section 2.3: the resonance model and the weighting of related tempi."""

    enabled: bool = True
    resonance_bpm: float = 138.0
    damping: float = 5.0
    multiple_weight: float = 0.3
    aliquot_weight: float = 0.6
    ratio_tolerance: float = 0.04

    def __post_init__(self) -> None:
        positive(self, "resonance_bpm", "damping")
        limit = 2 * (self.resonance_bpm / 60) ** 2
        expected = f"below {limit:.3g} at this resonance_bpm, where eq. 8 stops being positive"
        require(self, "damping", self.damping < limit, expected)
        non_negative(self, "multiple_weight", "aliquot_weight")
        between(self, "ratio_tolerance", 0, 0.25)


@dataclass(frozen=True)
class Peaks:
    """ts_k[n] of eq. 3 for frames of `length` decimated samples, which begin at `starts` seconds.

    `ones` has a row (frame, sample, band) for each peak, in the order of the frames.
    """

    starts: np.ndarray
    length: int
    ones: np.ndarray


@dataclass(frozen=True)
class Tryfou(Algorithm[Peaks]):
    """Linear prediction errors in gammatone bands, then comb filters, then a model of perceived tempo."""

    onset: Onset = Onset()
    periodicity: Periodicity = Periodicity()
    perception: Perception = Perception()

    def __post_init__(self) -> None:
        if self.onset.frame_seconds < 2 * 60 / self.periodicity.min_bpm:
            raise ValueError(
                f"onset.frame_seconds must be at least {120 / self.periodicity.min_bpm:.3g}, two periods of "
                "periodicity.min_bpm: raise one of them"
            )
        if self.periodicity.max_bpm > 6 * self.onset.band_rate:
            raise ValueError(
                f"periodicity.max_bpm must be at most {6 * self.onset.band_rate:.0f}, "
                "a delay of ten samples: lower it or onset.decimation"
            )

    def extract(self, recording: Recording) -> Peaks:
        onset = self.onset
        length = onset.band_samples(min(onset.frame_seconds, recording.seconds))
        starts = frame_starts(recording, onset)
        ones = [np.empty((0, 3), np.int32)]
        for i, start in enumerate(starts):
            bands = subbands(recording, start, length, onset)  # eq. 1-2
            envelopes = detection_functions(bands, onset)  # algorithm 1
            ones.append(np.insert(band_peaks(envelopes, onset), 0, i, axis=1))  # eq. 3
        return Peaks(np.array(starts), length, np.concatenate(ones))

    def induce(self, features: Peaks) -> Estimate:
        seconds = features.length / self.onset.band_rate
        by_frame = np.split(
            features.ones[:, 1:], np.searchsorted(features.ones[:, 0], range(1, len(features.starts)))
        )
        windows, ranked = [], []
        for start, peaks in zip(features.starts.tolist(), by_frame, strict=False):
            if tempi := self.frame_tempi(peaks, features.length):
                windows.append(WindowTempo(start, start + seconds, tempi[0], tempi[0]))
                ranked = tempi
        if len(windows) > 1:
            ranked = vote(np.array([window.bpm for window in windows]), self.periodicity.vote_tolerance)
        if not ranked:
            return Estimate()
        return Estimate(ranked[0], tuple(ranked[: self.periodicity.winning_tempi]), windows=tuple(windows))

    def frame_tempi(self, peaks: np.ndarray, length: int) -> list[float]:
        """One frame's winning tempi, best first. There are none unless two peaks lie a period apart."""
        onset, periodicity = self.onset, self.periodicity
        if not len(peaks) or np.ptp(peaks[:, 0]) < 60 * onset.band_rate / periodicity.max_bpm:
            return []
        masks = mask_functions(peaks, length, onset.bands, hann(periodicity.mask_seconds, onset.band_rate))
        energies = comb_energies(masks, onset.band_rate, periodicity)  # eq. 4-7
        tempi, weights = winning_tempi(energies, periodicity)
        if self.perception.enabled:
            weights = weights * resonance(tempi, self.perception)  # eq. 8-9
            weights = with_related_tempi(tempi, weights, self.perception)
        return tempi[np.argsort(-weights, kind="stable")].tolist()

    def explain(self, recording: Recording) -> list[Stage]:
        """The stages of the frame at `frame_position`, also when all frames vote."""
        onset, periodicity = self.onset, self.periodicity
        start = chosen_frame(recording, onset)
        if start is None:
            return []
        length = onset.band_samples(min(onset.frame_seconds, recording.seconds))
        bands = subbands(recording, start, length, onset)
        envelopes = detection_functions(bands, onset)
        peaks = band_peaks(envelopes, onset)
        masks = mask_functions(peaks, length, onset.bands, hann(periodicity.mask_seconds, onset.band_rate))
        energies = comb_energies(masks, onset.band_rate, periodicity)
        frame = onset.band_samples(onset.lpc_frame_seconds)
        normalised = envelopes / frame_maxima(envelopes, frame)[np.arange(length) // frame]
        times, rows = start + np.arange(length) / onset.band_rate, np.arange(onset.bands)
        tempi, winners = periodicity.tempi, winning_tempi(energies, periodicity)[0]
        stages = [
            Stage("Gammatone bands (eq. 1-2)", times, np.abs(bands).T, y=rows, y_label="band"),
            Stage("Prediction error, smoothed (algorithm 1)", times, normalised.T, y=rows, y_label="band"),
            Stage("Mask functions (eq. 3)", times, masks.T, y=rows, y_label="band"),
            Stage("Comb energy and winning tempi (eq. 4-7)", tempi, energies, marks=winners, x_label="BPM"),
        ]
        if self.perception.enabled:
            weighted = energies * resonance(tempi, self.perception)
            answer = np.array(self.frame_tempi(peaks, length)[:1])
            title = "Energy weighted by resonance (eq. 8-9), and the frame's tempo"
            stages.append(Stage(title, tempi, weighted, marks=answer, x_label="BPM"))
        return stages


def frame_starts(recording: Recording, onset: Onset) -> list[float]:
    """Where the analysed frames begin, in seconds: one frame, or every whole frame in turn."""
    if onset.vote_over_frames:
        count = max(1, math.floor(recording.seconds / onset.frame_seconds))
        starts = (i * onset.frame_seconds for i in range(count))
        return [start for start in starts if _sounds_throughout(recording, start, onset)]
    start = chosen_frame(recording, onset)
    return [] if start is None else [start]


def chosen_frame(recording: Recording, onset: Onset) -> float | None:
    """The start of the frame at `frame_position`, or of the nearest one that is not a gap in the music."""
    last = max(0.0, recording.seconds - onset.frame_seconds)
    wanted = onset.frame_position * last
    others = np.arange(0, last, onset.frame_seconds / 4).tolist()
    starts = sorted([wanted, *others], key=lambda start: abs(start - wanted))
    return next((start for start in starts if _sounds_throughout(recording, start, onset)), None)


def _sounds_throughout(recording: Recording, start: float, onset: Onset) -> bool:
    """Whether both halves of a frame hold sound, as they do at any tempo in range."""
    first = round(start * recording.sample_rate)
    frame = recording.raw[first : first + max(2, round(onset.frame_seconds * recording.sample_rate))]
    return all(len(half) and np.ptp(half) > SILENCE * recording.peak for half in np.array_split(frame, 2))


def subbands(recording: Recording, start: float, length: int, onset: Onset) -> np.ndarray:
    """Eq. 1-2: x_k[n] for the `length` decimated samples from `start` seconds."""
    lead_in = math.floor(min(start, LEAD_IN_SECONDS) * onset.band_rate)
    first, last = max(0.0, start - lead_in / onset.band_rate), start + length / onset.band_rate
    samples = recording.samples(onset.sample_rate, first, last)
    samples = np.pad(samples, (0, max(0, (lead_in + length) * onset.decimation - len(samples))), "edge")
    bands = decimated_bands(samples, onset.centres_hz, onset.sample_rate, onset.decimation)
    return bands[lead_in : lead_in + length]


def detection_functions(bands: np.ndarray, onset: Onset) -> np.ndarray:
    """Algorithm 1, then the smoothing that precedes peak picking."""
    frame, initial = map(onset.band_samples, (onset.lpc_frame_seconds, onset.lpc_initial_seconds))
    errors = prediction_error(bands, frame, initial, onset.lpc_order, float(onset.lms_step))
    return smoothed_magnitude(errors, hann(onset.smoothing_seconds, onset.band_rate))


def band_peaks(envelopes: np.ndarray, onset: Onset) -> np.ndarray:
    """Eq. 3, as rows of (sample, band)."""
    frame, half_width = map(onset.band_samples, (onset.lpc_frame_seconds, onset.median_seconds / 2))
    return pick_peaks(envelopes, frame, half_width, onset.static_threshold)


def comb_energies(masks: np.ndarray, rate: float, periodicity: Periodicity) -> np.ndarray:
    """Eq. 4-7 at the frame's last sample, for each of `periodicity.tempi`."""
    delays = np.maximum(1, np.rint(60 * rate / periodicity.tempi)).astype(np.int64)
    feedbacks = 0.5 ** (delays / (periodicity.half_energy_seconds * rate))
    starts = delays if periodicity.start_up == "after_one_period" else np.zeros_like(delays)
    return _last_period_energies(masks, delays, feedbacks, starts)


@compiled
def _last_period_energies(
    masks: np.ndarray, delays: np.ndarray, feedbacks: np.ndarray, starts: np.ndarray
) -> np.ndarray:
    # Eq. 5 reads only the last period of the output, so eq. 4 runs in place in one period's buffer.
    bands, flat = masks.shape[1], masks.ravel()
    energies = np.empty(len(delays))
    for i, delay in enumerate(delays):
        a, gain = np.float32(feedbacks[i]), np.float32(1 - feedbacks[i])
        output = np.zeros(delay * bands, np.float32)
        for first in range(starts[i] * bands, len(flat), len(output)):
            period = flat[first : first + len(output)]
            for n in range(len(period)):
                output[n] = a * output[n] + gain * period[n]  # eq. 4
        energies[i] = np.dot(output, output) / delay  # eq. 5-6
    return energies


def winning_tempi(energies: np.ndarray, periodicity: Periodicity) -> tuple[np.ndarray, np.ndarray]:
    """T and w: the tempi and heights of the energy's highest local maxima, by falling height."""
    peaks = highest(energies, local_maxima(energies), periodicity.winning_tempi)
    return periodicity.tempi[0] + periodicity.step_bpm * refined_peaks(energies, peaks), energies[peaks]


def resonance(bpm: np.ndarray, perception: Perception) -> np.ndarray:
    """Eq. 8. The damping constant was fitted to tempi in hertz."""
    t, t0 = bpm / 60, perception.resonance_bpm / 60
    return 1 / np.sqrt((t0**2 - t**2) ** 2 + perception.damping * t**2) - 1 / np.sqrt(t0**4 + t**4)


def with_related_tempi(tempi: np.ndarray, weights: np.ndarray, perception: Perception) -> np.ndarray:
    """Each tempo's weight plus shares of the weights of its multiples (faster) and its aliquots (slower)."""
    ratios = tempi / tempi[:, None]
    whole = np.rint(ratios)
    is_multiple = (whole >= 2) & (np.abs(ratios - whole) <= perception.ratio_tolerance * whole)
    shares = perception.multiple_weight * is_multiple + perception.aliquot_weight * is_multiple.T
    return weights + shares @ weights
