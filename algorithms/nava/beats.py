"""Nava and Tanaka, section II.C and figure 5: the network's hypotheses about where the beats fall."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..estimate import WindowTempo
from ..parameters import between
from .network import Cues, bayes, bell, renewed


@dataclass(frozen=True)
class BeatNetwork:
    """The evidence that pulses give for beats, and how belief in them passes between segments.

    A period has `tempo_phases` places for the beat while the tempi compete, and `phases` when the beats are
    placed. While the tempi compete, the pulses' support is sampled `support_rate` times a second.
    """

    timing_seconds: float = 0.04
    pulse_weight: float = 1.0
    drift_seconds: float = 0.03
    renewal: float = 0.01
    min_bands: int = 2
    phases: int = 48
    tempo_phases: int = 24
    support_rate: int = 200

    def __post_init__(self) -> None:
        between(self, "timing_seconds", 0.005, 0.1)
        between(self, "pulse_weight", 0.01, 100)
        between(self, "drift_seconds", 0.005, 1)
        between(self, "renewal", 1e-12, 1)
        between(self, "min_bands", 1, 3)
        between(self, "phases", 2, 1000)
        between(self, "tempo_phases", 2, 200)
        between(self, "support_rate", 10, 2000)


def locate_beats(cues: Cues, windows: list[WindowTempo], network: BeatNetwork) -> list[float]:
    """Beat times in seconds: each segment's most believed train, moved onto the pulses that bands share."""
    pulses, predicted = cues.trains, [np.empty(0)]
    for window, (firsts, belief) in zip(windows, beat_beliefs(pulses, windows, network), strict=True):
        period = 60 / window.bpm
        # From a period early: a beat on the boundary may have been just too late for the last segment.
        train = np.arange(firsts[belief.argmax()] - period, window.end, period)
        predicted.append(train[train >= max(0, window.start - period / 4)])
    half_periods = [30 / w.bpm for w, train in zip(windows, predicted[1:], strict=True) for _ in train]
    confirmed = confirmed_beats(np.concatenate(predicted), pulses, network).tolist()
    beats: list[float] = []
    for beat, half_period in zip(confirmed, half_periods, strict=True):
        if not beats or beat - beats[-1] > half_period:
            beats.append(beat)
    return beats


def beat_beliefs(
    pulses: list[np.ndarray], windows: list[WindowTempo], network: BeatNetwork
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each segment, the times at which its first beat may fall, and the belief in each."""
    starts, ends, periods = np.reshape([(w.start, w.end, 60 / w.bpm) for w in windows], (-1, 3)).T
    firsts = starts[:, None] + periods[:, None] * np.arange(network.phases) / network.phases
    counts = np.arange(np.ceil((ends - starts) / periods).max(initial=0))
    trains = firsts[..., None] + periods[:, None, None] * counts  # of shape (segments, phases, beats)
    inside = trains < ends[:, None, None]
    evidence = np.einsum("bspk,spk->sbp", pulse_support(trains, pulses, network), inside)
    lasts = firsts + periods[:, None] * (inside.sum(axis=2) - 1)
    belief = np.ones(network.phases)
    for i, period in enumerate(periods):
        if i:
            belief = predicted_belief(belief, lasts[i - 1], firsts[i], period, network.drift_seconds)
        belief = bayes(renewed(belief, network.renewal), evidence[i])
        yield firsts[i], belief


def pulse_support(times: np.ndarray, pulses: list[np.ndarray], network: BeatNetwork) -> np.ndarray:
    """What each band's nearest pulse adds to the log-likelihood of a beat, of shape (bands, *times.shape)."""
    return network.pulse_weight * bell(pulse_offsets(times, pulses) / network.timing_seconds)


def predicted_belief(
    belief: np.ndarray, lasts: np.ndarray, firsts: np.ndarray, period: float, drift: float
) -> np.ndarray:
    """A belief in the last beat at `lasts` supports those of `firsts` that are whole periods later."""
    periods = (firsts[:, None] - lasts) / period
    return bell((periods - np.rint(periods)) * period / drift) @ belief


def confirmed_beats(predicted: np.ndarray, pulses: list[np.ndarray], network: BeatNetwork) -> np.ndarray:
    """A prediction near pulses in enough bands moves to their mean. The others stand as predicted."""
    offsets = pulse_offsets(predicted, pulses)
    near = np.abs(offsets) <= network.timing_seconds
    bands = near.sum(axis=0)
    shift = np.where(near, offsets, 0).sum(axis=0) / np.maximum(bands, 1)
    return predicted + shift * (bands >= network.min_bands)


def pulse_offsets(times: np.ndarray, pulses: list[np.ndarray]) -> np.ndarray:
    """Seconds from each time to each band's nearest pulse, of shape (bands, *times.shape)."""
    return np.array([nearest_offsets(times, train) for train in pulses])


def nearest_offsets(times: np.ndarray, train: np.ndarray) -> np.ndarray:
    if not len(train):
        return np.full(times.shape, np.inf)
    midpoints = (train[1:] + train[:-1]) / 2
    return train[midpoints.searchsorted(times)] - times
