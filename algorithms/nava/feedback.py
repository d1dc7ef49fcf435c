"""Nava and Tanaka, section II.C: confirmed beats "predict the next beats and infer the basic tempo"."""

from __future__ import annotations

import math

import numpy as np

from ..compiled import compiled
from .beats import BeatNetwork, pulse_support
from .network import Cues, bell


def beat_evidence(cues: Cues, tempi: np.ndarray, network: BeatNetwork) -> np.ndarray:
    """log P(a segment's pulses | tempo, earlier pulses), against chance. Shape (segments, tempi).

    Every tempo holds its own belief about where its beats fall. It gains where pulses arrive on the beats
    that it predicted, and loses where they do not.
    """
    phases, rate = network.tempo_phases, network.support_rate
    bounds, periods = cues.segment_bounds, rate * 60 / tempi
    support = pulse_support(np.arange(math.ceil(bounds[-1][1] * rate)) / rate, cues.trains, network).sum(
        axis=0
    )
    drift = phase_drift(60 / tempi, network.drift_seconds, phases)
    prior, evidence = np.full((phases, len(tempi)), 1 / phases, np.float32), []
    for start, end in bounds:
        first = int(start * rate)
        own = against_chance(support[first : max(int(end * rate), first + 1)])
        likelihoods = train_sums(own, first, periods, phases)
        best = likelihoods.max(axis=0)
        belief = prior * np.exp(np.maximum(likelihoods - best, -30))
        total = belief.sum(axis=0)
        evidence.append(best + np.log(total))
        prior = drifted(belief, drift) * ((1 - network.renewal) / total) + network.renewal / phases
    return np.array(evidence)


def against_chance(support: np.ndarray) -> np.ndarray:
    """Log-likelihoods under which a beat at a random time gains nothing, however many pulses there are."""
    excess = support - support.max()
    return (excess - np.log(np.exp(excess).mean())).astype(np.float32)


@compiled
def train_sums(support: np.ndarray, start: int, periods: np.ndarray, phases: int) -> np.ndarray:
    """The sum of `support`, which begins at sample `start`, over each train of beats: (phases, periods).

    Train (p, h) has its beats at (k + p / phases) * periods[h], for every whole k, in all segments.
    """
    sums = np.zeros((phases, len(periods)), np.float32)
    for h, period in enumerate(periods):
        step = period / phases
        first = int(np.ceil((start - 0.5) / step))
        phase, origin = first % phases, max(first * step - start + 0.5, 0.0)
        for count in range(int(np.ceil((len(support) - origin) / step - 1e-9))):
            sums[np.uintp(phase), h] += support[np.uintp(origin + count * step)]
            phase = phase + 1 if phase + 1 < phases else 0
    return sums


def phase_drift(
    periods: np.ndarray, drift_seconds: float, phases: int = BeatNetwork.tempo_phases
) -> np.ndarray:
    """The share of a belief that moves on by each number of phases in a segment: (phases, periods)."""
    steps = np.minimum(np.arange(phases), phases - np.arange(phases))
    weights = bell(np.minimum(steps[:, None] * periods / phases / drift_seconds, 6))
    return (weights / weights.sum(axis=0)).astype(np.float32)


@compiled
def drifted(belief: np.ndarray, drift: np.ndarray) -> np.ndarray:
    """The circular convolution of each column of `belief` with the same column of `drift`."""
    moved = np.zeros_like(belief)
    for phase in range(len(belief)):
        for step in range(len(belief)):
            source = (phase - step) % len(belief)
            for h in range(belief.shape[1]):
                moved[phase, h] += belief[source, h] * drift[step, h]
    return moved
