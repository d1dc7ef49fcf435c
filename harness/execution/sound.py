"""One track's audio inside a worker: decoded, degraded, conditioned and resampled once for all methods."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...algorithms import Recording
from ...algorithms.recording import sounding_part_or_reason
from ...datasets import Audio, Excerpt, read_audio
from ...datasets.audio.decoding import duration_seconds
from ..cache.files import Stamp, digest, file_digest, stamp_of
from ..cache.shipping import is_ours
from ..planning.damage import Damage

LONGEST_KEPT_SECONDS = 600  # a longer track is resampled for each method, since its copies would fill memory


def timed(step: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    start = time.perf_counter()
    return step(*arguments), time.perf_counter() - start


@functools.lru_cache(maxsize=4096)  # for sweepers that send the same tracks again and again
def _audio_digest(path: Path, stamp: Stamp) -> str:
    duration_seconds(path)  # refuses an endless or foreign file before all of it is read
    return file_digest(path)


class Source:
    """A track's file, which is hashed and decoded only when first needed.

    `prepared` is called after work that serves all methods: decoding, and degrading.
    """

    def __init__(self, path: Path, excerpt: Excerpt | None, prepared: Callable[[], None]) -> None:
        self.path, self.excerpt, self.stamp, self.prepared = path, excerpt, stamp_of(path), prepared

    @functools.cached_property
    def digest(self) -> str:
        return digest(_audio_digest(self.path, self.stamp), self.excerpt)[:16]

    @functools.cached_property
    def audio(self) -> Audio:
        audio = read_audio(self.path, self.excerpt)
        self.prepared()
        return audio

    def unchanged(self) -> bool:
        return stamp_of(self.path) == self.stamp


@dataclass(frozen=True)
class _SharedRecording(Recording):
    """Keeps what it resamples, which our methods only read.

    `spared` lists the seconds that this has saved, for their user's account.
    """

    kept: dict[tuple[float | None, ...], tuple[list[np.ndarray], float]] = field(default_factory=dict)
    spared: list[float] = field(default_factory=list)

    def blocks(
        self, sample_rate: float, start: float = 0.0, end: float | None = None
    ) -> Iterator[np.ndarray]:
        fresh = super().blocks(sample_rate, start, end)
        if sample_rate == self.sample_rate or self.seconds > LONGEST_KEPT_SECONDS:
            return fresh
        if (key := (sample_rate, start, end)) in self.kept:
            self.spared.append(self.kept[key][1])
        else:
            self.kept[key] = timed(list, fresh)
        return iter(self.kept[key][0])


class Sound:
    """What the methods hear of a Source: its audio, clean or with one Damage."""

    def __init__(self, source: Source, damage: Damage | None) -> None:
        self.source, self.damage = source, damage

    @functools.cached_property
    def digest(self) -> str:
        return digest(self.source.digest, self.damage.key)[:16] if self.damage else self.source.digest

    @functools.cached_property
    def audio(self) -> Audio:
        clean = self.source.audio
        if not self.damage:
            return clean
        if not is_ours(self.damage.degradation):  # other jobs have yet to hear these samples
            clean = replace(clean, samples=clean.samples.copy())
        degraded = self.damage.degradation.apply(clean, self.damage.seed)
        self.source.prepared()
        return degraded

    @property
    def seconds(self) -> float:
        return len(self.audio.samples) / self.audio.sample_rate

    @functools.cached_property
    def _conditioned(self) -> tuple[_SharedRecording | str, float]:
        found, seconds = timed(sounding_part_or_reason, self.audio.samples, self.audio.sample_rate)
        return found if isinstance(found, str) else _SharedRecording(**vars(found)), seconds

    @property
    def obstacle(self) -> str:
        """Why this audio cannot hold a tempo; empty if it can."""
        found = self._conditioned[0]
        return found if isinstance(found, str) else ""

    def through(self, step: Callable[[Recording], Any]) -> tuple[Any, float]:
        """What `step` makes of the recording, if there is one, and what that would have cost it alone."""
        recording, conditioning = self._conditioned
        if isinstance(recording, str):
            return None, conditioning
        recording.spared.clear()
        result, seconds = timed(step, recording)
        return result, conditioning + seconds + sum(recording.spared)
