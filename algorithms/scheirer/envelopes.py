"""Scheirer 1998, the front end: from audio to the rises of each band's envelope."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy

from ..parameters import between, require
from .kernels import LANES, rectified_bands


@dataclass(frozen=True)
class Onset:
    """The filterbank, and the envelope of each band."""

    sample_rate: int = 16000
    bands: int = 6
    lowest_crossover_hz: float = 200.0
    ripple_db: float = 3.0
    rejection_db: float = 40.0
    full_wave: bool = True
    smoothing_seconds: float = 0.2
    frame_rate: int = 200
    differentiate: bool = True
    rises_only: bool = True
    from_silence: bool = True

    def __post_init__(self) -> None:
        between(self, "sample_rate", 1000, 192000)
        between(self, "frame_rate", 50, 1000)
        multiple = self.sample_rate % self.frame_rate == 0
        require(self, "sample_rate", multiple, f"a multiple of frame_rate ({self.frame_rate})")
        between(self, "bands", 1, LANES)
        between(self, "lowest_crossover_hz", self.sample_rate / 1000, 0.45 * self.sample_rate)
        fit = all(hertz < self.sample_rate / 2 for hertz in self.crossovers)
        require(self, "bands", fit, "few enough that every crossover lies below half of sample_rate")
        between(self, "ripple_db", 0.01, 6)
        between(self, "rejection_db", 10, 120)
        between(self, "smoothing_seconds", 0, 2)

    @property
    def crossovers(self) -> list[float]:
        """Where each band meets the next, in hertz: an octave apart."""
        return [self.lowest_crossover_hz * 2**octave for octave in range(self.bands - 1)]

    @property
    def hop_samples(self) -> int:
        return self.sample_rate // self.frame_rate

    @property
    def smoothing_frames(self) -> int:
        return max(1, round(self.smoothing_seconds * self.frame_rate))


@dataclass(frozen=True)
class Rises:
    """What the front end hands to the resonators: `values` of shape (bands, frames)."""

    values: np.ndarray
    frame_rate: int


@functools.lru_cache(maxsize=8)
def filterbank(onset: Onset) -> np.ndarray:
    """Sixth-order elliptic filters, each as three second-order sections. Shape (bands, 3, 6)."""
    edges = onset.crossovers
    if not edges:
        return np.tile([1.0, 0, 0, 1, 0, 0], (1, 3, 1))
    # A band-pass has twice the order of the low-pass that it is made from.
    bands = [
        (6, edges[0], "lowpass"),
        *((3, pair, "bandpass") for pair in itertools.pairwise(edges)),
        (6, edges[-1], "highpass"),
    ]
    design = functools.partial(scipy.signal.ellip, output="sos", fs=onset.sample_rate)
    return np.array([design(n, onset.ripple_db, onset.rejection_db, hz, kind) for n, hz, kind in bands])


def band_envelopes(blocks: Iterable[np.ndarray], onset: Onset) -> np.ndarray:
    """Each band, rectified, smoothed by the falling half of a Hann window and decimated.

    Frame k is the smoothed value at the last sample of hop k. Shape (bands, frames).
    """
    hop = onset.hop_samples
    within_hop, across_hops = half_hann_factors(hop, onset.smoothing_frames)
    sections, states = np.zeros((3, 6, LANES), np.float32), np.zeros((3, 2, LANES), np.float32)
    sections[..., : onset.bands] = filterbank(onset).transpose(1, 2, 0)
    rest, sums = np.empty(0, np.float32), []
    for block in blocks:
        x = np.concatenate([rest, block])
        whole = len(x) - len(x) % hop
        rectified = rectified_bands(x[:whole], sections, states, onset.full_wave)
        sums.append((within_hop @ rectified.reshape(-1, hop, LANES))[..., : onset.bands].T)
        rest = x[whole:]
    return np.array(
        [
            sum(map(np.convolve, terms, across_hops), np.zeros(1))[: terms.shape[1]]
            for terms in np.concatenate(sums, axis=2)
        ]
    )


def half_hann_factors(hop: int, hops: int) -> tuple[np.ndarray, np.ndarray]:
    """A falling half Hann window of unit sum, as weights (3, hop) within a hop and (3, hops) across hops.

    1 + cos(a + b) = 1 + cos a cos b - sin a sin b, so three sums a hop give the long convolution exactly.
    """
    size = hop * hops
    a, b = np.pi * np.arange(hop)[::-1] / size, np.pi * np.arange(hops) / hops
    within = np.stack([np.ones(hop), np.cos(a), np.sin(a)]).astype(np.float32)
    return within, np.stack([np.ones(hops), np.cos(b), -np.sin(b)]) / (size + 1)


def envelope_rises(envelopes: np.ndarray, onset: Onset) -> np.ndarray:
    """The positive part of each envelope's first difference. There is no peak picking."""
    change = np.diff(envelopes, prepend=0) if onset.differentiate else envelopes
    rises = (np.maximum(change, 0) if onset.rises_only else change).astype(np.float32)
    if not onset.from_silence:
        rises[:, : onset.smoothing_frames] = 0
    return rises
