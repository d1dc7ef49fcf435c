"""aubio's causal beat tracker."""

from __future__ import annotations

import importlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import Estimator
from ..estimate import Estimate
from .extras import require_extra
from .music import at_rate

SAMPLE_RATE, WINDOW, HOP = 44100, 1024, 512  # the defaults of `aubio.tempo`


@dataclass(frozen=True)
class Aubio(Estimator):
    """`aubio.tempo` with its defaults. It has no tempo for a whole track, so that comes from its beats.

    The median is taken, as in aubio's demo_bpm_extract.py. The command `aubio tempo` prints the mean,
    which a few stray beats spoil.
    """

    def __post_init__(self) -> None:
        require_extra("aubio")

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        music = at_rate(samples, sample_rate, SAMPLE_RATE)
        if music is None:
            return Estimate()
        tracker = importlib.import_module("aubio").tempo("default", WINDOW, HOP, SAMPLE_RATE)
        blocks = np.pad(music, (0, HOP - len(music) % HOP)).reshape(-1, HOP)
        beats = tuple(tracker.get_last_s() for block in blocks if tracker(block)[0])
        if len(beats) < 2:
            return Estimate(beats=beats, reason="aubio found fewer than two beats")
        return Estimate(float(np.median(60 / np.diff(beats))), beats=beats)
