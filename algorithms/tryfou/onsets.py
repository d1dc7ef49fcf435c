"""Section 2.1: which frames are analysed, and the peaks of each band in them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..parameters import below, between, non_negative, positive, require
from ..recording import SILENCE, Recording
from .filters import (
    at_level,
    band_centres,
    decimated_bands,
    hann,
    pick_peaks,
    prediction_error,
    smoothed_magnitude,
)

LEAD_IN_SECONDS = 0.1  # the gammatone filters settle on this, so that the frame's cut is not an onset


@dataclass(frozen=True)
class Onset:
    """Section 2.1: which frames are analysed, and how each becomes a list of peaks in each band.

    `band_rms` is the level at which the predictor meets each band. None leaves the track's peak at 1.
    """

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
    band_rms: float | None = 1.0
    gammatone: bool = True

    def __post_init__(self) -> None:
        between(self, "frame_seconds", 1, 600)
        between(self, "frame_position", 0, 1)
        between(self, "sample_rate", 1000, 192000)
        between(self, "bands", 1, 256)
        positive(self, "lowest_band_hz", "lpc_initial_seconds")
        between(self, "highest_band_hz", 0, self.sample_rate / 2)
        below(self, "lowest_band_hz", "highest_band_hz")
        between(self, "decimation", 1, self.sample_rate // 100)
        between(self, "lpc_frame_seconds", 0.05, 600)
        below(self, "lpc_initial_seconds", "lpc_frame_seconds")
        initial = self.band_samples(self.lpc_initial_seconds)
        expected = f"below the {initial} decimated samples in lpc_initial_seconds"
        require(self, "lpc_order", self.lpc_order < initial, expected)
        non_negative(self, "lpc_order", "lms_step")
        if self.band_rms is not None:
            between(self, "band_rms", 1e-6, 1e6)
        between(self, "smoothing_seconds", 0, 1)
        median = self.median_seconds
        require(self, "median_seconds", median == 0 or 0.02 <= median <= 4, "from 0.02 to 4, or 0 for none")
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
class Peaks:
    """ts_k[n] of eq. 3 for frames of `length` decimated samples, which begin at `starts` seconds.

    `ones` has a row (frame, sample, band) for each peak, in the order of the frames.
    """

    starts: np.ndarray
    length: int
    ones: np.ndarray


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
    if onset.gammatone:
        bands = decimated_bands(samples, onset.centres_hz, onset.sample_rate, onset.decimation)
    else:
        bands = np.repeat(samples[:: onset.decimation, None], onset.bands, axis=1)
    return bands[lead_in : lead_in + length]


def detection_functions(bands: np.ndarray, onset: Onset) -> np.ndarray:
    """Algorithm 1, then the smoothing that precedes peak picking."""
    frame, initial = map(onset.band_samples, (onset.lpc_frame_seconds, onset.lpc_initial_seconds))
    if onset.band_rms is not None:
        bands = at_level(bands, onset.band_rms)
    errors = prediction_error(bands, frame, initial, onset.lpc_order, float(onset.lms_step))
    return smoothed_magnitude(errors, hann(onset.smoothing_seconds, onset.band_rate))


def band_peaks(envelopes: np.ndarray, onset: Onset) -> np.ndarray:
    """Eq. 3, as rows of (sample, band)."""
    frame, half_width = map(onset.band_samples, (onset.lpc_frame_seconds, onset.median_seconds / 2))
    return pick_peaks(envelopes, frame, half_width, onset.static_threshold)
