"""Scheirer 1998, the tempo analysis: a bank of comb filters, of which the one with most energy wins."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..dsp import highest, local_maxima
from ..parameters import below, between, one_of, positive
from .kernels import comb_filter, running_energy

CANDIDATES = 5


@dataclass(frozen=True)
class Resonators:
    """The comb filters, how their energy is read, and how a track gets one tempo.

    `square_root_feedback` is ours, for `scheirer_tuned`: it takes the square root of the paper's feedback.
    """

    filters: int = 150
    min_bpm: float = 60.0
    max_bpm: float = 240.0
    half_energy_seconds: float = 1.75
    equal_decay: bool = True
    band_sum: str = "outputs"
    energy_periods: float = 1.0
    reading_seconds: float = 0.025
    track_tempo: str = "last"
    square_root_feedback: bool = False

    def __post_init__(self) -> None:
        between(self, "filters", 2, 2000)
        between(self, "min_bpm", 6, 1000)
        positive(self, "max_bpm")
        below(self, "min_bpm", "max_bpm")
        between(self, "half_energy_seconds", 0.001, 60)
        one_of(self, "band_sum", ("outputs", "energies"))
        between(self, "energy_periods", 0.1, 32)
        between(self, "reading_seconds", 0.005, 1)
        one_of(self, "track_tempo", ("last", "mean", "commonest"))


@dataclass(frozen=True)
class Bank:
    """Each filter's delay in frames, longest first, and its feedback."""

    delays: np.ndarray
    feedbacks: np.ndarray
    frame_rate: int

    @property
    def bpm(self) -> np.ndarray:
        return 60 * self.frame_rate / self.delays


def delay_limits(resonators: Resonators, frame_rate: int) -> tuple[int, int]:
    """The shortest and the longest whole delay whose tempo lies in the range."""
    return math.ceil(60 * frame_rate / resonators.max_bpm), math.floor(60 * frame_rate / resonators.min_bpm)


def comb_bank(resonators: Resonators, frame_rate: int) -> Bank:
    """Filters evenly spaced in log tempo. Those that round to the same whole delay are one filter."""
    periods = 60 * frame_rate / np.geomspace(resonators.min_bpm, resonators.max_bpm, resonators.filters)
    delays = np.unique(np.rint(periods).astype(int).clip(*delay_limits(resonators, frame_rate)))[::-1]
    seconds = (delays if resonators.equal_decay else np.full(len(delays), np.median(delays))) / frame_rate
    feedbacks = 0.5 ** (seconds / resonators.half_energy_seconds)  # a = 0.5^(T / t)
    return Bank(delays, np.sqrt(feedbacks) if resonators.square_root_feedback else feedbacks, frame_rate)


def reading_frames(frames: int, resonators: Resonators, frame_rate: int) -> np.ndarray:
    """The frames at which the bank is read, evenly spaced up to the last one."""
    step = max(1, round(resonators.reading_seconds * frame_rate))
    return np.arange((frames - 1) % step, frames, step)


def resonate(rises: np.ndarray, delay: int, feedback: float) -> np.ndarray:
    """y[n] = a y[n - T] + (1 - a) x[n], from rest."""
    output = np.empty(len(rises))
    comb_filter(rises, delay, feedback, output)
    return output


def comb_energies(rises: np.ndarray, bank: Bank, readings: np.ndarray, resonators: Resonators) -> np.ndarray:
    """Each tempo's mean square output over its last periods, of shape (filters, readings)."""
    # The filters are linear: the sum of the bands' outputs is the output for the sum of the bands.
    inputs = rises.sum(axis=0, keepdims=True) if resonators.band_sum == "outputs" else rises
    energies = np.zeros((len(bank.delays), len(readings)), np.float32)
    for energy, delay, feedback in zip(energies, bank.delays.tolist(), bank.feedbacks.tolist(), strict=True):
        span = max(1, round(resonators.energy_periods * delay))
        for band in inputs:
            energy += mean_squares(resonate(band, delay, feedback), span, readings)
    return energies


def mean_squares(output: np.ndarray, span: int, readings: np.ndarray) -> np.ndarray:
    """The mean square of the `span` frames that end at each reading."""
    totals = np.zeros(span + len(output))
    running_energy(output, totals[span:])
    return ((totals[span:][readings] - totals[readings]) / span).astype(np.float32)


def ranked_tempi(energies: np.ndarray, bank: Bank, resonators: Resonators) -> list[float]:
    """The track's tempo, and then the bank's other peaks."""
    if resonators.track_tempo == "commonest":
        scores = np.bincount(energies.argmax(axis=0)[energies.any(axis=0)], minlength=len(energies))
    else:
        scores = energies[:, -1] if resonators.track_tempo == "last" else energies.mean(axis=1)
    peaks = local_maxima(np.pad(scores, 1)) - 1  # the first and the last filter can win too
    return bank.bpm[highest(scores, peaks, CANDIDATES)].tolist()
