"""Tryfou, Härmä and Mouchtaris, "Tempo Estimation Based on Linear Prediction and Perceptual Modelling",
ISMIR 2011.

Section and equation numbers are the paper's. docs/algorithms/tryfou.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Algorithm
from ..dsp import vote
from ..estimate import Estimate, Stage, WindowTempo
from ..recording import Recording
from .filters import frame_maxima, hann, mask_functions
from .onsets import Onset, Peaks, band_peaks, chosen_frame, detection_functions, frame_starts, subbands
from .perception import Perception, resonance, with_related_tempi
from .periodicity import Periodicity, comb_energies, winning_tempi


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
