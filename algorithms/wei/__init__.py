"""Wei, "Music Tempo Detection Algorithm Based on Onset Detection" (undated; 2025 or later).

Section and equation numbers are the paper's. docs/algorithms/wei.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Algorithm
from ..estimate import Estimate, Stage, WindowTempo
from ..recording import Recording
from .curves import (
    Curves,
    Onset,
    conditioned,
    loudest_window,
    spectral_flux,
    unit_range,
    window_rms,
    zero_crossing_rate,
)
from .intervals import Intervals, fused_bpm, method_tempo, octave_corrected
from .peaks import PeakPicking, pick_onsets


@dataclass(frozen=True)
class Wei(Algorithm[Curves]):
    """The mean interval between onsets in the loudest window, from spectral flux and zero crossings."""

    onset: Onset = Onset()
    peaks: PeakPicking = PeakPicking()
    intervals: Intervals = Intervals()

    def extract(self, recording: Recording) -> Curves:
        onset = self.onset
        start, end = loudest_window(recording, onset.window_seconds, onset.window_step_seconds)  # eq. 1
        samples = recording.samples(onset.sample_rate, start, end)
        for_flux = conditioned(samples, onset.flux_low_hz, onset.flux_high_hz, onset)  # IV-B5, eq. 4
        for_zcr = conditioned(samples, onset.zcr_low_hz, onset.zcr_high_hz, onset)
        flux = spectral_flux(for_flux, onset.frame_samples, onset.hop_samples)  # eq. 2
        zcr = zero_crossing_rate(for_zcr, onset.frame_samples, onset.hop_samples)  # eq. 3
        return Curves(unit_range(flux), unit_range(zcr), start, end)

    def induce(self, features: Curves) -> Estimate:
        by_flux, by_zcr = (
            method_tempo(onsets, self.onset.frame_rate, self.intervals.outlier_sigmas)  # eq. 5-9
            for onsets in self.onsets(features)
        )
        fused = fused_bpm(by_flux, by_zcr)  # eq. 10
        if fused is None:
            return Estimate()
        bpm = octave_corrected(fused, self.intervals.min_bpm)
        return Estimate(bpm, windows=(WindowTempo(features.start, features.end, bpm, bpm),))

    def onsets(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        """The frames at which the flux and the zero-crossing rate find onsets."""
        separation = self.peaks.min_separation_seconds * self.onset.frame_rate
        return (
            pick_onsets(curves.flux, separation, self.peaks.flux_threshold),
            pick_onsets(curves.zcr, separation, self.peaks.zcr_threshold),
        )

    def explain(self, recording: Recording) -> list[Stage]:
        onset, curves = self.onset, self.extract(recording)
        starts, levels = window_rms(recording, onset.window_seconds, onset.window_step_seconds)
        by_flux, by_zcr = self.onsets(curves)
        centres = np.arange(len(curves.flux)) * onset.hop_samples + onset.frame_samples / 2
        times = curves.start + centres / onset.sample_rate
        middles, bounds = starts + (curves.end - curves.start) / 2, np.array([curves.start, curves.end])
        return [
            Stage("RMS of each window, and the loudest one's bounds (eq. 1)", middles, levels, marks=bounds),
            Stage("Spectral flux and its onsets (eq. 2)", times, curves.flux, marks=times[by_flux]),
            Stage("Zero-crossing rate and its onsets (eq. 3)", times, curves.zcr, marks=times[by_zcr]),
        ]
