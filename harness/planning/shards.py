"""Dealing a run's tracks to shards of about equal duration."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...datasets import AudioError
from ...datasets.audio.decoding import duration_seconds
from .parts import Clip, Part

MOST_MEASURED = 1000  # files of one format. The length of the others is estimated from their size.
OVERHEAD_SECONDS = 1.0  # so that empty files are dealt evenly too


def dealt(parts: Sequence[Part], count: int, seconds: dict[Path, float]) -> list[list[Part]]:
    """The parts of each of `count` shards, or of fewer if tracks are few. `seconds` keeps the files' lengths.

    The longest track that is left always goes to the shard that has least.
    """
    clips = [clip for part in parts for clip in part.clips]
    seconds |= _durations([clip.audio for clip in clips if clip.audio not in seconds])

    def length(clip: Clip) -> float:
        return OVERHEAD_SECONDS + min(seconds[clip.audio], clip.excerpt.seconds if clip.excerpt else 1e9)

    loads = [(0.0, shard) for shard in range(min(count, len(clips)))]
    shard_of: dict[int, int] = {}
    for clip in sorted(clips, key=length, reverse=True):
        load, shard_of[clip.position] = loads[0]
        heapq.heapreplace(loads, (load + length(clip), shard_of[clip.position]))
    shards: list[list[Part]] = [[] for _ in loads]
    for part in parts:
        own: list[list[Clip]] = [[] for _ in loads]
        for clip in part.clips:
            own[shard_of[clip.position]].append(clip)
        for shard, its_clips in zip(shards, own, strict=True):
            shard.append(replace(part, clips=its_clips))
    return shards


def _durations(paths: Sequence[Path]) -> dict[Path, float]:
    formats: dict[str, list[tuple[int, Path]]] = defaultdict(list)
    for path in paths:
        formats[path.suffix.lower()].append((_size(path), path))
    found = {}
    for files in formats.values():
        files.sort(key=lambda file: file[0], reverse=True)
        step = -(-len(files) // MOST_MEASURED)
        for first in range(0, len(files), step):  # each measured file speaks for those nearest it in size
            size, path = files[first]
            rate = _measured(path) / max(size, 1)
            found |= {other: rate * its_size for its_size, other in files[first : first + step]}
    return found


def _size(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0


def _measured(path: Path) -> float:
    with suppress(AudioError):  # it fails at once in its shard
        return duration_seconds(path)
    return 0.0
