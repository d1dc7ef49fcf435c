"""Nava and Tanaka, section II.C: confirmed beats "predict the next beats and infer the basic tempo"."""

from __future__ import annotations

import math

import numpy as np

from .beats import BeatNetwork, pulse_support
from .kernels import train_sums
from .network import Cues, bell


def beat_evidence(cues: Cues, tempi: np.ndarray, network: BeatNetwork) -> np.ndarray:
    """log P(a segment's pulses | tempo, earlier pulses), against chance. Shape (segments, tempi).

    Every tempo holds its own belief about where its beats fall. It gains where pulses arrive on the beats
    that it predicted, and loses where they do not.
    """
    phases, rate = network.tempo_phases, network.support_rate
    bounds, periods = cues.segment_bounds, rate * 60 / tempi
    times = np.arange(math.ceil(bounds[-1][1] * rate)) / rate
    support = pulse_support(times, cues.trains, network).sum(axis=0)
    moves = transitions(phase_drift(60 / tempi, network.drift_seconds, phases))
    prior, evidence = np.full((phases, len(tempi)), 1 / phases, np.float32), []
    for start, end in bounds:
        first = int(start * rate)
        own = against_chance(support[first : max(int(end * rate), first + 1)])
        likelihoods = train_sums(own, first, periods, phases)
        best = likelihoods.max(axis=0)
        belief = prior * np.exp(np.maximum(likelihoods - best, -30))
        total = belief.sum(axis=0)
        evidence.append(best + np.log(total))
        drifted = np.einsum("pqh,qh->ph", moves, belief)
        prior = drifted * ((1 - network.renewal) / total) + network.renewal / phases
    return np.array(evidence)


def against_chance(support: np.ndarray) -> np.ndarray:
    """Log-likelihoods under which a beat at a random time gains nothing, however many pulses there are."""
    excess = support - support.max()
    return (excess - np.log(np.exp(excess).mean())).astype(np.float32)


def phase_drift(
    periods: np.ndarray, drift_seconds: float, phases: int = BeatNetwork.tempo_phases
) -> np.ndarray:
    """The share of a belief that moves on by each number of phases in a segment: (phases, periods)."""
    steps = np.minimum(np.arange(phases), phases - np.arange(phases))
    weights = bell(np.minimum(steps[:, None] * periods / phases / drift_seconds, 6))
    return (weights / weights.sum(axis=0)).astype(np.float32)


def transitions(drift: np.ndarray) -> np.ndarray:
    """At [p, q, h], the share of the belief in phase q of tempo h that moves to phase p."""
    phases = np.arange(len(drift))
    return drift[phases[:, None] - phases]
