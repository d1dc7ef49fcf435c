"""Nava and Tanaka, "Finding Music Beats and Tempo by Using an Image Processing Technique", about 2004.

Section and figure numbers are the paper's. docs/algorithms/nava.md says which values are ours.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base import Algorithm
from ..estimate import Estimate, Stage
from ..recording import Recording
from ..study import OpenValue, Switch
from .beats import BeatNetwork, locate_beats
from .feedback import beat_evidence
from .network import (
    Cues,
    Network,
    could_be_beats,
    propagate,
    ranked_tempi,
    segment_tempi,
    tempo_evidence,
    tempo_hypotheses,
)
from .onsets import (
    Onset,
    centroid,
    enhanced_spectrogram,
    pulse_train,
    relative_difference,
    segment_spectrograms,
)

BAND_NAMES = ("low", "middle", "high")


@dataclass(frozen=True)
class Nava(Algorithm[Cues]):
    """The centroid of an edge-enhanced spectrogram in three bands, then a Bayesian network of hypotheses."""

    onset: Onset = Onset()
    network: Network = Network()
    beat: BeatNetwork = BeatNetwork()

    SWITCHES = (
        Switch("Laplacian of Gaussian", {"onset.laplacian_weight": 0.0}),
        Switch("Pulse threshold", {"onset.threshold_scale": 0.0}),
        Switch("Autocorrelation", {"network.periodicity_weight": 0.0}, decisive=True),
        Switch("Pulse intervals", {"network.interval_weight": 0.0}, decisive=True),
        Switch("Prior from earlier segments", {"network.renewal": 1.0, "beat.renewal": 1.0}, decisive=True),
        Switch("Beats' support for the tempo", {"beat.pulse_weight": 0.01}, decisive=True),
    )
    OPEN_VALUES = (
        OpenValue("onset.floor_db", (-100.0, -60.0)),
        OpenValue("onset.zero_db", (-160.0, -90.0)),
        OpenValue("onset.kernel_sigma_points", (0.7, 1.4)),
        OpenValue("onset.laplacian_weight", (0.25, 1.0)),
        OpenValue("onset.threshold_scale", (1.0, 2.0)),
        OpenValue("onset.min_separation_seconds", (0.05, 0.2)),
        OpenValue("network.max_bpm", (160.0, 240.0)),
        OpenValue("network.tempo_step", (0.0025, 0.01)),
        OpenValue("network.timing_seconds", (0.01, 0.03)),
        OpenValue("network.multiples", (2, 8)),
        OpenValue("network.multiple_decay", (0.6, 1.0)),
        OpenValue("network.periodicity_weight", (0.5, 2.0)),
        OpenValue("network.interval_weight", (0.5, 2.0)),
        OpenValue("network.drift", (0.005, 0.02)),
        OpenValue("network.renewal", (0.001, 0.1)),
        OpenValue("beat.timing_seconds", (0.02, 0.06)),
        OpenValue("beat.pulse_weight", (0.5, 2.0)),
        OpenValue("beat.drift_seconds", (0.015, 0.06)),
        OpenValue("beat.renewal", (0.001, 0.1)),
        OpenValue("beat.tempo_phases", (12, 48)),
        OpenValue("beat.support_rate", (100, 400)),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        limit = 60 * self.onset.frame_rate / 4
        if self.network.max_bpm > limit:
            raise ValueError(
                f"network.max_bpm must be at most {limit:.0f} at this frame rate: "
                "lower it or onset.hop_samples"
            )

    def searched_range(self) -> tuple[float, float]:
        return self.network.min_bpm, self.network.max_bpm

    def with_searched_range(self, low: float, high: float) -> Nava:
        return replace(self, network=replace(self.network, min_bpm=low, max_bpm=high))

    def extract(self, recording: Recording) -> Cues:
        onset, hertz = self.onset, self.onset.hertz.astype(np.float32)
        bands, segments = onset.bands, []
        for spectrogram in segment_spectrograms(recording.blocks(onset.sample_rate), onset):
            images = [enhanced_spectrogram(spectrogram[:, band], onset) for band in bands]  # II.A
            centroids = [centroid(image, hertz[band]) for image, band in zip(images, bands, strict=True)]
            segments.append(relative_difference(np.array(centroids)))  # II.B
        difference = np.concatenate(segments, axis=1)
        pulses = [pulse_train(band, onset) for band in difference]  # II.B
        pulse_bands = np.repeat(np.arange(len(pulses)), [len(train) for train in pulses])
        return Cues(difference, np.concatenate(pulses), pulse_bands, onset.frame_rate, onset.segment_frames)

    def induce(self, features: Cues) -> Estimate:
        if not could_be_beats(features, self.network):
            return Estimate()
        evidence = tempo_evidence(features, self.network)  # II.C, figure 4
        beliefs = self._beliefs(features, evidence)  # II.C, figure 5
        windows = segment_tempi(beliefs, evidence, features, self.network)
        ranked = ranked_tempi(beliefs[features.has_pulses].mean(axis=0), self.network)
        if not ranked:
            return Estimate()
        beats = locate_beats(features, windows, self.beat)  # II.C, figure 5
        return Estimate(ranked[0], tuple(ranked), tuple(beats), tuple(windows))

    def _beliefs(self, cues: Cues, evidence: np.ndarray) -> np.ndarray:
        """The belief in each tempo after each segment, from the bands' evidence and from its own beats."""
        from_beats = beat_evidence(cues, tempo_hypotheses(self.network), self.beat)
        return propagate(np.concatenate([evidence, from_beats[:, None]], axis=1), self.network)

    def explain(self, recording: Recording) -> list[Stage]:
        onset, cues = self.onset, self.extract(recording)
        bands, plain, enhanced = onset.bands, [], []
        shown, margin = slice(bands[0].start, bands[-1].stop), onset.kernel_points // 2
        for spectrogram in segment_spectrograms(recording.blocks(onset.sample_rate), onset):
            plain.append(spectrogram[margin + 1 : -margin, shown])
            enhanced.append(np.hstack([enhanced_spectrogram(spectrogram[:, b], onset)[1:] for b in bands]))
        image, hertz = np.vstack(enhanced), onset.hertz[shown]
        columns = [slice(band.start - shown.start, band.stop - shown.start) for band in bands]
        centroids = np.array([centroid(image[:, band], hertz[band]) for band in columns])
        relative = centroids / centroids.mean(axis=1, keepdims=True)
        times = (np.arange(len(image)) + 1) / onset.frame_rate
        beliefs = self._beliefs(cues, tempo_evidence(cues, self.network))
        middles = np.mean(cues.segment_bounds, axis=1)
        return [
            Stage("Spectrogram (II.A)", times, np.vstack(plain).T, y=hertz, y_label="Hz"),
            Stage("Enhanced spectrogram (II.A)", times, image.T, y=hertz, y_label="Hz"),
            Stage("Frequency centroid over its mean (II.B)", times, relative, labels=BAND_NAMES),
            *(
                Stage(
                    f"Relative difference and pulses, {name} band (II.B)",
                    times - 0.5 / onset.frame_rate,
                    cues.difference[band],
                    marks=cues.pulses(band),
                )
                for band, name in enumerate(BAND_NAMES)
            ),
            Stage(
                "Belief in each tempo (II.C)",
                middles,
                beliefs.T,
                y=tempo_hypotheses(self.network),
                y_label="BPM",
            ),
        ]
