"""librosa's tempo estimator."""

from __future__ import annotations

from dataclasses import dataclass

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

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        import librosa

        music = at_rate(samples, sample_rate, self.sample_rate)
        return Estimate(None if music is None else librosa.feature.tempo(y=music, sr=self.sample_rate)[0])
