"""Dixon, "A Beat Tracking System for Audio Signals", 1999.

Section numbers are the paper's. docs/algorithms/dixon.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import Algorithm
from ..dsp import vote
from ..estimate import Estimate, Stage
from ..recording import Recording
from ..study import OpenValue, Switch
from .induction import Continuity, Induction, continuous_tempi, rank_classes, window_bounds
from .onsets import Events, Onset, onset_times, regression_slope, slope_seconds, slope_threshold, window_sums
from .phase import Phase, locate_beats


@dataclass(frozen=True)
class Dixon(Algorithm[Events]):
    """Onsets from the envelope's slope, classes of the intervals between them, continuity, then phase."""

    onset: Onset = Onset()
    induction: Induction = Induction()
    continuity: Continuity = Continuity()
    phase: Phase = Phase()

    SWITCHES = (
        Switch("High-pass filter", {"onset.highpass_coefficient": 0.0}),
        Switch("Four-point regression", {"onset.regression_points": 2}),
        Switch("Onset threshold", {"onset.threshold_scale": 0.0, "onset.min_rise": 0.0}),
        Switch("Agreement within a class", {"induction.disagreement_weight": 0.0}),
        Switch(
            "Related classes",
            {"induction.multiple_weight": 0.0, "induction.submultiple_weight": 0.0},
            decisive=True,
        ),
        Switch("Continuity", {"continuity.memory_windows": 0}, decisive=True),
    )
    OPEN_VALUES = (
        OpenValue("onset.highpass_coefficient", (0.8, 1.0)),
        OpenValue("onset.hop_seconds", (0.005, 0.02)),
        OpenValue("onset.window_hops", (1, 4)),
        OpenValue("onset.threshold_scale", (0.75, 2.0)),
        OpenValue("onset.threshold_seconds", (1.5, 6.0)),
        OpenValue("onset.min_rise", (0.02, 0.1)),
        OpenValue("onset.min_separation_seconds", (0.03, 0.1)),
        OpenValue("induction.window_seconds", (5.0, 10.0)),
        OpenValue("induction.hop_seconds", (0.5, 2.0)),
        OpenValue("induction.resolution_seconds", (0.025, 0.06)),
        OpenValue("induction.disagreement_weight", (0.5, 1.5)),
        OpenValue("induction.multiple_weight", (0.5, 2.0)),
        OpenValue("induction.submultiple_weight", (0.5, 2.0)),
        OpenValue("induction.min_bpm", (40.0, 80.0)),
        OpenValue("induction.max_bpm", (160.0, 240.0)),
        OpenValue("continuity.memory_windows", (8, 30)),
        OpenValue("continuity.tolerance", (0.02, 0.08)),
    )

    def searched_range(self) -> tuple[float, float]:
        return self.induction.min_bpm, self.induction.max_bpm

    def with_searched_range(self, low: float, high: float) -> Dixon:
        return replace(self, induction=replace(self.induction, min_bpm=low, max_bpm=high))

    def extract(self, recording: Recording) -> Events:
        sums = window_sums(recording.blocks(self.onset.sample_rate), self.onset)
        slope = regression_slope(sums, self.onset.regression_points)
        times = onset_times(slope, slope_threshold(slope, sums, self.onset), self.onset)
        return Events(times, recording.seconds)

    def induce(self, features: Events) -> Estimate:
        bounds = window_bounds(features.seconds, self.induction)
        rankings = (rank_classes(features.times, start, end, self.induction) for start, end in bounds)
        windows = continuous_tempi(rankings, self.continuity)
        if not windows:
            return Estimate()
        ranked = vote(np.array([window.bpm for window in windows]), self.continuity.tolerance)
        ranked = np.clip(ranked, *self.searched_range()).tolist()
        beats = locate_beats(features.times, windows, self.phase)
        return Estimate(ranked[0], tuple(ranked), tuple(beats), tuple(windows))

    def explain(self, recording: Recording) -> list[Stage]:
        onset = self.onset
        sums = window_sums(recording.blocks(onset.sample_rate), onset)
        slope = regression_slope(sums, onset.regression_points)
        threshold = slope_threshold(slope, sums, onset)
        events = Events(onset_times(slope, threshold, onset), recording.seconds)
        sum_times = (np.arange(len(sums)) + onset.window_hops) / onset.frame_rate
        return [
            Stage("Absolute sums of the high-passed signal (section 3)", sum_times, sums),
            Stage(
                "Slope and onsets (section 3)",
                slope_seconds(np.arange(len(slope)), onset),
                np.stack([slope, threshold]),
                labels=("slope", "threshold"),
                marks=events.times,
            ),
            *self._induction_stages(events),
        ]

    def _induction_stages(self, events: Events) -> list[Stage]:
        windows = self.induce(events).windows
        if not windows:
            return []
        centres = np.array([(window.start + window.end) / 2 for window in windows])
        rows = np.geomspace(self.induction.min_bpm, self.induction.max_bpm, 64)
        scores = np.zeros((len(rows), len(windows)))
        for column, window in zip(scores.T, windows, strict=True):
            ranking = rank_classes(events.times, window.start, window.end, self.induction)
            nearest = np.abs(rows[:, None] - ranking.bpm).argmin(axis=0)
            np.maximum.at(column, nearest, ranking.scores)
        return [Stage("Scores of the interval classes (section 5)", centres, scores, y=rows, y_label="BPM")]
