"""Alonso, David and Richard, "Tempo and Beat Estimation of Musical Signals", ISMIR 2004.

Section and equation numbers are the paper's. docs/algorithms/alonso.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import Algorithm
from ..dsp import vote
from ..estimate import Estimate, Stage
from ..recording import Recording
from ..study import OpenValue, Switch
from .beats import BeatLocation, locate_beats
from .onsets import (
    Onset,
    channel_flux,
    context_frames,
    magnitude_spectrogram,
    median_threshold,
    padded,
    summed_flux,
)
from .periodicity import Periodicity, window_tempi


@dataclass(frozen=True)
class Alonso(Algorithm[np.ndarray]):
    """Spectral energy flux, autocorrelation or the spectral product, and a pulse train for the beats."""

    SWITCHES = (
        Switch("Spectral energy flux", {"onset.flux": "first_difference"}, decisive=True),
        Switch("Smoothing", {"onset.smoothing_seconds": 0}),
        Switch("Logarithm", {"onset.logarithm": False}),
        Switch("Remez differentiator", {"onset.differentiator_order": 1}),
        Switch("Median threshold", {"onset.threshold_scale": 0}),
        Switch("Analysis windows", {"periodicity.window_seconds": 600}),
        Switch("Multiplicity rule", {"periodicity.peaks": 1}, decisive=True),
    )
    # `periodicity.harmonics` is open too, but only the spectral product reads it.
    OPEN_VALUES = (
        OpenValue("onset.smoothing_seconds", (0.025, 0.1)),
        OpenValue("onset.floor_db", (-100, -60)),
        OpenValue("onset.differentiator_edge", (0.2, 0.4)),
        OpenValue("onset.median_half_width_frames", (25, 100)),
        OpenValue("periodicity.min_peak_ratio", (0, 0.2)),
        OpenValue("periodicity.multiple_tolerance", (0.01, 0.04)),
        OpenValue("periodicity.vote_tolerance", (0.02, 0.08)),
    )

    onset: Onset = Onset()
    periodicity: Periodicity = Periodicity()
    beat: BeatLocation = BeatLocation()

    def __post_init__(self) -> None:
        super().__post_init__()
        harmonic = self.periodicity.harmonics if self.periodicity.method == "spectral_product" else 1
        limit = 60 * self.onset.frame_rate / (2 * harmonic + 1)  # eq. 7: f < 1 / 2M
        if self.periodicity.max_bpm > limit:
            raise ValueError(
                f"periodicity.max_bpm must be at most {limit:.0f} at this frame rate: "
                "lower it, periodicity.harmonics or onset.hop_samples"
            )

    def searched_range(self) -> tuple[float, float]:
        return self.periodicity.min_bpm, self.periodicity.max_bpm

    def with_searched_range(self, low: float, high: float) -> Alonso:
        return replace(self, periodicity=replace(self.periodicity, min_bpm=low, max_bpm=high))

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
