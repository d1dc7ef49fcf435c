"""What the experiments vary in a method. Each method declares its own, as `SWITCHES` and `OPEN_VALUES`."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Switch:
    """A stage, and the parameters that turn it off, by dotted key: {"onset.threshold_scale": 0}.

    `decisive` marks a stage that, by its paper's account, decides the tempo.
    """

    stage: str
    off: Mapping[str, object]
    decisive: bool = False


@dataclass(frozen=True)
class OpenValue:
    """A parameter that the paper leaves open, and what else a careful reader might have chosen.

    For a number, the `alternatives` are one below the default and one above it.
    """

    key: str
    alternatives: tuple[object, ...]
