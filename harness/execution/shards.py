"""A run's shards as files: an order that any machine can carry out, and the results that it leaves.

They lie in a folder named after all that decides the results. So the same command finds the shards that an
earlier attempt finished, and a command whose code, weights or audio differ does not.
"""

from __future__ import annotations

import pickle
import secrets
import shutil
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...datasets import Notice
from ..cache.files import digest, stamp_of
from ..cache.loaded import Watcher
from ..cache.shipping import is_ours, pickled
from ..errors import UsageError
from ..planning.parts import Part
from ..planning.plan import Plan
from ..planning.shards import dealt
from ..records.atomic import write_atomically
from .batch import analysed
from .pool import stop_workers, usable_cores
from .pooling import Piece
from .runner import Finished, Timing, finish

QUIET_SECONDS = 60.0


@dataclass(frozen=True)
class _Order:
    parts: Sequence[Part]
    versions: Sequence[str]
    jobs: int | None


@dataclass(frozen=True)
class _Result:
    pieces: Sequence[Piece]
    workers: int


@dataclass(frozen=True)
class Shard:
    """Number `number` of a run's `count`, counted from 1."""

    folder: Path
    number: int
    count: int

    @property
    def order(self) -> Path:
        return self.folder / f"{self.number}.order"

    @property
    def result(self) -> Path:
        return self.folder / f"{self.number}.result"

    def carry_out(self) -> None:
        """This is all that a shard's job does. It reads no dataset and no label."""
        path, content = pickle.loads(self.order.read_bytes())
        before, sys.path[:] = list(sys.path), path
        try:
            order: _Order = pickle.loads(content)
            if [part.method.version() for part in order.parts] != order.versions:
                raise UsageError(
                    "bpmbench or its libraries are not the same here as where the run was started"
                )
            if changed := [path for part in order.parts for path in part.method.changed_files()]:
                raise UsageError(f"{changed[0]} has changed since the run was started, or is missing here")
            workers = order.jobs or usable_cores()
            with analysed(
                order.parts, workers, f"shard {self.number} of {self.count}", QUIET_SECONDS
            ) as piece:
                result = _Result([piece(part) for part in order.parts], workers)
        finally:
            sys.path[:] = before
            stop_workers()
        write_atomically(self.result, pickle.dumps(result), durable=True)

    def read(self) -> _Result:
        return pickle.loads(self.result.read_bytes())


class Sharded:
    """The shards of one plan. Making it writes an order for each shard that is still `missing`.

    `seconds` keeps the lengths of audio files from one plan to the next.
    """

    def __init__(self, plan: Plan, seconds: dict[Path, float]) -> None:
        self.plan, settings = plan, plan.job.settings
        self.resumable = all(part.method.declared for part in plan.parts) and is_ours(settings.degrade)
        versions = [part.method.version() for part in plan.parts]
        shares = dealt(plan.parts, settings.shards or 1, seconds)
        key = digest(versions, [_described(part) for share in shares for part in share])
        self.folder = settings.runs_dir / ".shards" / (key[:24] if self.resumable else secrets.token_hex(12))
        self.shards = [Shard(self.folder, number, len(shares)) for number in range(1, len(shares) + 1)]
        self._holds: dict[str, bool] = {}
        for shard, parts in zip(self.shards, shares, strict=True):
            if not self._is_done(shard):
                self.folder.mkdir(parents=True, exist_ok=True)
                shard.result.unlink(missing_ok=True)
                order = _Order(parts, versions, settings.jobs)
                content = pickle.dumps(order) if is_ours(settings.degrade) else pickled(order, set())
                write_atomically(shard.order, pickle.dumps((sys.path, content)), durable=True)

    def _is_done(self, shard: Shard) -> bool:
        """A shard in which every track failed is tried again: its machine may have lacked a disk or a GPU."""
        try:
            pieces = shard.read().pieces
        except Exception:  # there is none, or it is damaged
            return False
        records = [record for piece in pieces for record in piece.records]
        for record in records:
            if record.key not in self._holds:
                self._holds[record.key] = Watcher(tempfile.gettempdir()).adopt(record)
        return all(self._holds[record.key] for record in records) and not _all_failed(pieces)

    @property
    def missing(self) -> list[Shard]:
        return [shard for shard in self.shards if not shard.result.exists()]

    def finish(self, timing: Timing) -> Finished:
        """Pool the shards into the run's folder. Its number of workers is the most that any shard had."""
        results = [shard.read() for shard in self.shards]
        pieces = [piece for result in results for piece in result.pieces]
        notices = [
            Notice("shard in which every track failed, and counts as wrong", str(shard.number))
            for shard, result in zip(self.shards, results, strict=True)
            if _all_failed(result.pieces) and sum(len(piece.outcomes) for piece in result.pieces) > 1
        ]
        return finish(self.plan, pieces, timing, max(result.workers for result in results), notices)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(OSError):
            self.folder.parent.rmdir()


def _described(part: Part) -> str:
    clips = [
        (clip.position, str(clip.audio), stamp_of(clip.audio), clip.excerpt, clip.damage and clip.damage.key)
        for clip in part.clips
    ]
    return digest(part.method.parameters, part.timeout, part.fold, clips)


def _all_failed(pieces: Sequence[Piece]) -> bool:
    return all(outcome.error for piece in pieces for outcome in piece.outcomes)
