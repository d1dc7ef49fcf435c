"""librosa's tempo estimator and its beat tracker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base import Estimator
from ..estimate import Estimate
from ..parameters import positive
from .music import at_rate


@dataclass(frozen=True)
class Librosa(Estimator):
    """`librosa.feature.tempo` with its defaults, on what `librosa.load` would give it.

    librosa has a tempo even for silence, so audio that cannot hold one is not passed on.
    """

    sample_rate: int = 22050

    def __post_init__(self) -> None:
        positive(self, "sample_rate")

    def searched_range(self) -> tuple[float, float]:
        return 7.5, 320.0  # lags of up to `ac_size`, 8 s, and `max_tempo`; a prior favours 120

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        import librosa

        music = at_rate(samples, sample_rate, self.sample_rate)
        return Estimate(None if music is None else librosa.feature.tempo(y=music, sr=self.sample_rate)[0])


@dataclass(frozen=True)
class LibrosaBeats(Librosa):
    """`librosa.beat.beat_track` with its defaults. Its onset curve is not that of `feature.tempo`."""

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        import librosa

        music = at_rate(samples, sample_rate, self.sample_rate)
        if music is None:
            return Estimate()
        bpm, beats = librosa.beat.beat_track(y=music, sr=self.sample_rate, units="time")
        return Estimate(np.asarray(bpm).item() or None, beats=tuple(beats))
