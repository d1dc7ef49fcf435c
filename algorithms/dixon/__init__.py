"""Dixon, "A Beat Tracking System for Audio Signals", 1999.

Section numbers are the paper's. docs/algorithms/dixon.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Algorithm
from ..dsp import vote
from ..estimate import Estimate, Stage
from ..recording import Recording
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
