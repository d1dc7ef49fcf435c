"""Tryfou, Härmä and Mouchtaris, "Tempo Estimation Based on Linear Prediction and Perceptual Modelling",
ISMIR 2011.

Section and equation numbers are the paper's. docs/algorithms/tryfou.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import Algorithm
from ..dsp import vote
from ..estimate import Estimate, Stage, WindowTempo
from ..recording import Recording
from ..study import OpenValue, Switch
from .filters import frame_maxima, hann, mask_functions
from .onsets import Onset, Peaks, band_peaks, chosen_frame, detection_functions, frame_starts, subbands
from .perception import Perception, resonance, with_related_tempi
from .periodicity import Periodicity, comb_energies, winning_tempi


@dataclass(frozen=True)
class Tryfou(Algorithm[Peaks]):
    """Linear prediction errors in gammatone bands, then comb filters, then a model of perceived tempo."""

    SWITCHES = (
        Switch("Gammatone bands", {"onset.gammatone": False, "onset.bands": 1}),
        Switch("Linear prediction", {"onset.lpc_order": 0}, decisive=True),
        Switch("Adaptation of the predictor", {"onset.lms_step": 0}, decisive=True),
        Switch("Peak threshold", {"onset.static_threshold": 0, "onset.median_seconds": 0}, decisive=True),
        Switch("Masks", {"periodicity.mask_seconds": 0}),
        Switch("Resonance model", {"perception.weigh_by_resonance": False}, decisive=True),
        Switch(
            "Weighting of related tempi",
            {"perception.multiple_weight": 0, "perception.aliquot_weight": 0},
            decisive=True,
        ),
    )
    OPEN_VALUES = (
        OpenValue("onset.frame_position", (0.25, 0.75)),
        OpenValue("onset.sample_rate", (16000, 44100)),
        OpenValue("onset.lowest_band_hz", (50, 200)),
        OpenValue("onset.highest_band_hz", (4000, 10000)),
        OpenValue("onset.band_rms", (0.3, 3)),
        OpenValue("onset.lpc_order", (2, 8)),
        OpenValue("onset.smoothing_seconds", (0.015, 0.06)),
        OpenValue("onset.median_seconds", (0.1, 0.4)),
        OpenValue("onset.static_threshold", (0.075, 0.3)),
        OpenValue("periodicity.mask_seconds", (0.05, 0.2)),
        OpenValue("periodicity.start_up", ("at_once",)),
        OpenValue("periodicity.winning_tempi", (3, 10)),
        OpenValue("perception.ratio_tolerance", (0.02, 0.08)),
    )

    onset: Onset = Onset()
    periodicity: Periodicity = Periodicity()
    perception: Perception = Perception()

    def __post_init__(self) -> None:
        super().__post_init__()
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

    def searched_range(self) -> tuple[float, float]:
        return self.periodicity.min_bpm, self.periodicity.max_bpm

    def with_searched_range(self, low: float, high: float) -> Tryfou | None:
        """None with the perceptual model, which needs winning tempi that are levels of one metre.

        A narrow range fills their places with 3:2 and 4:3 relatives, and the resonance then picks those.
        """
        if self.perception.enabled:
            return None
        return replace(self, periodicity=replace(self.periodicity, min_bpm=low, max_bpm=high))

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
            if self.perception.weigh_by_resonance:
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
        if self.perception.enabled and self.perception.weigh_by_resonance:
            weighted = energies * resonance(tempi, self.perception)
            answer = np.array(self.frame_tempi(peaks, length)[:1])
            title = "Energy weighted by resonance (eq. 8-9), and the frame's tempo"
            stages.append(Stage(title, tempi, weighted, marks=answer, x_label="BPM"))
        return stages
