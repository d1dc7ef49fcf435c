"""A run is made in parts, each for some of its tracks. Folds and shards are both such parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...datasets import Excerpt
from ..cache.method import Method
from .damage import Damage


class Clip(NamedTuple):
    """What a worker is told of the track at one `position` of a run: nothing of its labels."""

    position: int
    audio: Path
    excerpt: Excerpt | None
    damage: Damage | None


@dataclass(frozen=True, eq=False)
class Part:
    """One method on some of a run's tracks. `fold` is empty in a run without folds."""

    method: Method
    clips: Sequence[Clip]
    timeout: float
    fold: str = ""
