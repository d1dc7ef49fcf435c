"""What is done to one track's audio before it is analysed."""

from dataclasses import dataclass

from ...datasets.audio.degradation import Degradation


@dataclass(frozen=True)
class Damage:
    """A degradation as fixed for one track. `key` identifies it with its seed."""

    degradation: Degradation
    seed: int
    key: str
