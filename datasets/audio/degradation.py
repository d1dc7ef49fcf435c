"""What every degradation of audio promises."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real
from typing import ClassVar

from ..corpus import Track
from .decoding import Audio


class Degradation(ABC):
    """A change to a track's audio before any method hears it. Subclass it as a frozen dataclass.

    `STRENGTHS` names the field that the robustness experiment varies, with its values from mild to severe.
    """

    STRENGTHS: ClassVar[tuple[str, tuple[float, ...]] | None] = None

    def fixed_for(self, track: Track, seed: int) -> Degradation:
        """This degradation with whatever both the audio and the labels depend on decided for one track."""
        return self

    def relabelled(self, track: Track) -> Track:
        """The track with its tempi and beats where the degraded audio has them. Call `fixed_for` first."""
        return track

    @abstractmethod
    def apply(self, audio: Audio, seed: int) -> Audio:
        """New audio, which depends on nothing but the arguments and the fields. `audio` is left as it is."""

    def require(self, field: str, low: float, high: float) -> None:
        """For `__post_init__`: raises ValueError unless the field is a number from `low` to `high`."""
        value = getattr(self, field)
        if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
            raise ValueError(f"{field} must be from {low:g} to {high:g}, not {value!r}")


@dataclass(frozen=True)
class Clean(Degradation):
    """The audio as it is."""

    def apply(self, audio: Audio, seed: int) -> Audio:
        return audio
