"""Nava and Tanaka, section II.C: the hypotheses network, and the beliefs that it holds about the tempo."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from ..dsp import autocorrelation, highest, local_maxima, refined_peaks
from ..estimate import WindowTempo
from ..parameters import below, between, positive, require


@dataclass(frozen=True)
class Network:
    """The hypotheses about the tempo, the evidence for them, and how belief passes between segments."""

    min_bpm: float = 30.0
    max_bpm: float = 200.0
    tempo_step: float = 0.005
    timing_seconds: float = 0.015
    multiples: int = 4
    multiple_decay: float = 0.8
    periodicity_weight: float = 1.0
    interval_weight: float = 1.0
    drift: float = 0.01
    renewal: float = 0.01
    candidates: int = 5

    def __post_init__(self) -> None:
        between(self, "min_bpm", 6, 1000)
        positive(self, "max_bpm")
        below(self, "min_bpm", "max_bpm")
        between(self, "tempo_step", 0.001, 0.1)
        between(self, "timing_seconds", 0.005, 0.1)
        between(self, "multiples", 1, 16)
        between(self, "multiple_decay", 0, 1)
        between(self, "periodicity_weight", 0, 100)
        between(self, "interval_weight", 0, 100)
        some_evidence = self.periodicity_weight + self.interval_weight > 0
        require(self, "interval_weight", some_evidence, "above 0 when periodicity_weight is 0")
        between(self, "drift", 0, 0.25)
        between(self, "renewal", 1e-12, 1)
        between(self, "candidates", 1, 100)


@dataclass(frozen=True)
class Cues:
    """What beat extraction hands to the network.

    `difference` is the relative difference, of shape (bands, frames). The pulse at `pulse_seconds[i]` was
    found in band `pulse_bands[i]`; each band's pulses are in order.
    """

    difference: np.ndarray
    pulse_seconds: np.ndarray
    pulse_bands: np.ndarray
    frame_rate: float
    segment_frames: int

    def pulses(self, band: int) -> np.ndarray:
        return self.pulse_seconds[self.pulse_bands == band]

    @property
    def trains(self) -> list[np.ndarray]:
        """Every band's pulses."""
        return [self.pulses(band) for band in range(len(self.difference))]

    @property
    def segment_bounds(self) -> list[tuple[float, float]]:
        """The start and end of each segment in seconds. The last may be short."""
        count, size = self.difference.shape[1], self.segment_frames
        return [(i / self.frame_rate, min(i + size, count) / self.frame_rate) for i in range(0, count, size)]

    @property
    def has_pulses(self) -> np.ndarray:
        """For each segment, whether any band has a pulse in it."""
        segments = (self.pulse_seconds * self.frame_rate // self.segment_frames).astype(int)
        return np.bincount(segments, minlength=len(self.segment_bounds)) > 0


def could_be_beats(cues: Cues, network: Network) -> bool:
    """Whether some band has two pulses a possible period apart. Beliefs have a peak even when none has."""
    shortest = max(60 / network.max_bpm - network.timing_seconds, 1 / cues.frame_rate)
    longest = 60 / network.min_bpm + network.timing_seconds
    return any(np.any(t.searchsorted(t + longest) > t.searchsorted(t + shortest)) for t in cues.trains)


def tempo_evidence(cues: Cues, network: Network) -> np.ndarray:
    """log P(D_h | A), up to a constant, of shape (segments, bands, hypotheses)."""
    return np.stack([band_evidence(cues, band, network) for band in range(len(cues.difference))], axis=1)


@functools.lru_cache(maxsize=8)
def tempo_hypotheses(network: Network) -> np.ndarray:
    """A: tempi in BPM, in equal ratios. One more at each end lets a peak at a limit be placed exactly."""
    steps = math.ceil(math.log(network.max_bpm / network.min_bpm) / math.log1p(network.tempo_step))
    return network.min_bpm * (network.max_bpm / network.min_bpm) ** (np.arange(-1, steps + 2) / steps)


def band_evidence(cues: Cues, band: int, network: Network) -> np.ndarray:
    """One band's support for each hypothesis, from its periodicities and the intervals of its pulses."""
    slowest = (60 / network.min_bpm + 3 * network.timing_seconds) * cues.frame_rate
    lags = max(cues.segment_frames, math.ceil(slowest) + 1)
    periodicities = partial_periodicities(cues.difference[band], cues.segment_frames, lags)
    intervals = pulse_intervals(
        cues.pulses(band) * cues.frame_rate, cues.segment_frames, len(periodicities), lags
    )
    support = network.periodicity_weight * periodicities + network.interval_weight * intervals
    return support @ expected_lags(lags, cues.frame_rate, network)


def partial_periodicities(difference: np.ndarray, segment_frames: int, lags: int) -> np.ndarray:
    """II.B: the autocorrelation within each segment, as a share of its energy. Shape (segments, lags)."""
    segments = np.pad(difference, (0, -len(difference) % segment_frames)).reshape(-1, segment_frames)
    correlation = autocorrelation(segments, lags - 1)
    return correlation / (correlation[:, :1] + 1e-9)  # rounding noise in silence is no periodicity


def pulse_intervals(pulses: np.ndarray, segment_frames: int, segments: int, lags: int) -> np.ndarray:
    """The share of each segment's pulses that follow another by each lag, less the mean over the lags.

    `pulses` are in frames; the earlier pulse may lie in an earlier segment. An interval between two lags
    is divided between them. Shape (segments, lags).
    """
    totals = np.bincount((pulses // segment_frames).astype(int), minlength=segments)
    pulses, counts = np.sort(pulses), np.zeros((len(totals), lags))
    for back in range(1, len(pulses)):
        intervals = pulses[back:] - pulses[:-back]
        if not (short := intervals < lags - 1).any():
            break
        segment = (pulses[back:][short] // segment_frames).astype(int)
        fraction, lag = intervals[short] % 1, intervals[short].astype(int)
        np.add.at(counts, (segment, lag), 1 - fraction)
        np.add.at(counts, (segment, lag + 1), fraction)
    shares = counts / np.maximum(totals, 1)[:, None]
    # Chance alone would favour the fast hypotheses, which have more multiples among the lags.
    return shares - shares.mean(axis=1, keepdims=True)


@functools.lru_cache(maxsize=8)
def expected_lags(lags: int, frame_rate: float, network: Network) -> np.ndarray:
    """How much each lag speaks for each hypothesis: a bell at its period and at the period's multiples."""
    seconds, periods = np.arange(lags)[:, None] / frame_rate, 60 / tempo_hypotheses(network)
    weights = np.zeros((lags, len(periods)))
    for multiple in range(1, network.multiples + 1):
        distance = (seconds - multiple * periods) / network.timing_seconds
        weights += network.multiple_decay ** (multiple - 1) * bell(distance)
    return weights


def bell(deviations: np.ndarray) -> np.ndarray:
    """A Gaussian with a peak of 1, kept clear of denormal numbers."""
    return np.exp(-0.5 * np.minimum(deviations**2, 200))


def propagate(evidence: np.ndarray, network: Network) -> np.ndarray:
    """BE(A) after each segment, of shape (segments, hypotheses). Each is the next segment's prior."""
    beliefs = np.empty((len(evidence), evidence.shape[2]))
    prior = np.full(evidence.shape[2], 1 / evidence.shape[2])
    drift = drift_kernel(network.drift / math.log1p(network.tempo_step))
    reflected = np.pad(np.arange(len(prior)), len(drift) // 2, mode="symmetric")
    for segment, bands in enumerate(evidence):
        beliefs[segment] = bayes(prior, bands)
        prior = renewed(np.correlate(beliefs[segment][reflected], drift), network.renewal)
    return beliefs


def drift_kernel(spread: float) -> np.ndarray:
    """A Gaussian of unit sum, `spread` hypotheses wide: how far the tempo may move in a segment."""
    radius = round(4 * spread)
    kernel = np.exp(-0.5 * np.linspace(-radius, radius, 2 * radius + 1) ** 2 / (spread**2 or 1))
    return kernel / kernel.sum()


def bayes(prior: np.ndarray, evidence: np.ndarray) -> np.ndarray:
    """BE(A) = mu P(D_h | A) P(A | D_H), for the log-likelihoods of independent bands, a row each."""
    joint = evidence.sum(axis=0)
    belief = prior * np.exp(joint - joint.max())
    return belief / belief.sum()


def renewed(belief: np.ndarray, renewal: float) -> np.ndarray:
    """A prior from a belief. A share is spread evenly, so that old hypotheses fade and new ones can arise."""
    return (1 - renewal) * belief / belief.sum() + renewal / len(belief)


def ranked_tempi(belief: np.ndarray, network: Network) -> list[float]:
    """The tempi at the highest peaks of a belief, best first, placed between hypotheses by a parabola."""
    mirrored = mirrored_ends(belief)
    peaks = highest(mirrored, local_maxima(mirrored), network.candidates)
    return tempi_at(refined_peaks(mirrored, peaks) - 1, network)


def best_tempi(beliefs: np.ndarray, network: Network) -> list[float]:
    """The first of `ranked_tempi` for each row. A flat row has none: NaN."""
    mirrored = mirrored_ends(beliefs)
    rows = np.arange(len(mirrored)) * mirrored.shape[1] + 1
    with np.errstate(invalid="ignore"):
        return tempi_at(refined_peaks(mirrored.ravel(), rows + beliefs.argmax(axis=1)) - rows, network)


def mirrored_ends(beliefs: np.ndarray) -> np.ndarray:
    """With a neighbour for the first and the last hypothesis, so that they can be peaks."""
    return np.concatenate([beliefs[..., 1:2], beliefs, beliefs[..., -2:-1]], axis=-1)


def tempi_at(positions: np.ndarray, network: Network) -> list[float]:
    """The tempi at positions between hypotheses, kept within the range."""
    bpm = tempo_hypotheses(network)
    return np.interp(positions, np.arange(len(bpm)), bpm).clip(network.min_bpm, network.max_bpm).tolist()


def segment_tempi(
    beliefs: np.ndarray, evidence: np.ndarray, cues: Cues, network: Network
) -> list[WindowTempo]:
    """The most believed tempo of each segment with pulses, and the one that its own evidence favours."""
    believed, alone = best_tempi(beliefs, network), best_tempi(evidence.sum(axis=1), network)
    return [
        WindowTempo(*bounds, bpm, local_bpm)
        for bounds, bpm, local_bpm, heard in zip(
            cues.segment_bounds, believed, alone, cues.has_pulses, strict=True
        )
        if heard and math.isfinite(bpm + local_bpm)
    ]
