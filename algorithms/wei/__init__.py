"""Wei, "Music Tempo Detection Algorithm Based on Onset Detection" (undated; 2025 or later).

Section and equation numbers are the paper's. docs/algorithms/wei.md says where each value comes from.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Algorithm
from ..estimate import Estimate, Stage, WindowTempo
from ..recording import Recording
from ..study import OpenValue, Switch
from .curves import (
    Curves,
    Onset,
    conditioned,
    loudest_window,
    spectral_flux,
    track_rms,
    unit_range,
    window_rms,
    window_samples,
    zero_crossing_rate,
)
from .intervals import Intervals, final_bpm
from .peaks import PeakPicking, flux_onsets, zcr_onsets


@dataclass(frozen=True)
class Wei(Algorithm[Curves]):
    """The mean interval between onsets in the loudest window, from spectral flux and zero crossings.

    It searches no range of tempi, and its answers have no upper bound.
    """

    SWITCHES = (
        Switch("Loudest window", {"onset.window_seconds": 600}),
        Switch("Compressor", {"onset.compressor_ratio": 1}),
        Switch("Band-pass filters", {"onset.band_pass": False}),
        Switch("Separation of flux onsets", {"peaks.min_separation_seconds": 0}, decisive=True),
        Switch("Prominence of zero-crossing onsets", {"peaks.zcr_prominence_sigmas": 0}, decisive=True),
        Switch("Outlier filter", {"intervals.outlier_sigmas": 1000}),
        Switch("Fusion with zero crossings", {"intervals.methods": "flux"}, decisive=True),
        Switch("Octave correction", {"intervals.min_bpm": 0}),
    )
    # The paper gives none of these; the defaults are those of the author's program.
    OPEN_VALUES = (
        OpenValue("onset.window_seconds", (6, 12)),
        OpenValue("onset.window_step_seconds", (1, 8)),
        OpenValue("onset.sample_rate", (40000, 48000)),
        OpenValue("onset.input_rms", (0.1, 0.6)),
        OpenValue("onset.compressor_threshold", (0.05, 0.5)),
        OpenValue("onset.compressor_ratio", (1.5, 4)),
        OpenValue("onset.compress_first", (False,)),
        OpenValue("onset.flux_low_hz", (40, 1000)),
        OpenValue("onset.flux_high_hz", (3500, 14000)),
        OpenValue("onset.zcr_low_hz", (1250, 5000)),
        OpenValue("onset.zcr_high_hz", (9000, 20000)),
        OpenValue("onset.frame_samples", (1024, 4096)),
        OpenValue("onset.hop_samples", (512, 2048)),
        OpenValue("onset.flux_window", ("hann",)),
        OpenValue("peaks.flux_separation_sigmas", (75, 125)),
        OpenValue("peaks.zcr_prominence_sigmas", (1.5, 2.5)),
        OpenValue("intervals.outlier_sigmas", (1, 2)),
        OpenValue("intervals.min_bpm", (60, 100)),
        OpenValue("intervals.double_before_fusion", (False,)),
    )

    onset: Onset = Onset()
    peaks: PeakPicking = PeakPicking()
    intervals: Intervals = Intervals()

    def extract(self, recording: Recording) -> Curves:
        onset = self.onset
        start, end = loudest_window(recording, onset.window_seconds, onset.window_step_seconds)  # eq. 1
        samples = window_samples(recording, start, end, onset)
        if onset.input_rms is not None:
            samples *= np.float32(onset.input_rms / track_rms(recording))
        for_flux, for_zcr = conditioned(samples, onset)  # eq. 4, IV-B5
        flux = spectral_flux(for_flux, onset.frame_samples, onset.hop_samples, onset.flux_window)  # eq. 2
        zcr = zero_crossing_rate(for_zcr, onset.frame_samples, onset.hop_samples)  # eq. 3
        return Curves(unit_range(flux), unit_range(zcr), start, end)

    def induce(self, features: Curves) -> Estimate:
        bpm = final_bpm(*self.onsets(features), self.onset.frame_rate, self.intervals)  # eq. 5-10
        if bpm is None:
            return Estimate()
        return Estimate(bpm, windows=(WindowTempo(features.start, features.end, bpm, bpm),))

    def onsets(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        """The frames at which the flux and the zero-crossing rate find onsets."""
        rate = self.onset.frame_rate
        return flux_onsets(curves.flux, rate, self.peaks), zcr_onsets(curves.zcr, rate, self.peaks)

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
