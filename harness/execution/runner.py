"""Carrying out plans: all of them track by track, and then each one's scores and folder."""

from __future__ import annotations

import math
import pickle
import tempfile
import time
from array import array
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import UTC, datetime
from itertools import accumulate
from pathlib import Path
from typing import IO

from ...datasets import Excerpt
from ..cache.method import Method
from ..cache.shipping import is_ours
from ..errors import UsageError, warn
from ..planning.plan import Plan, Selection
from ..planning.tempo_range import confined
from ..records.folder import claimed, mark_unfinished, write_predictions, write_run
from ..records.prediction import Outcome
from ..records.run import Run, counted
from ..records.scoring import Scores
from .analysis import Step, Task
from .judging import judged
from .pool import analyse_all, usable_cores
from .progress import progress_bar

SPOOL_BYTES = 16_000_000  # outcomes beyond this go to a temporary file

Finished = tuple[Run, Scores]


def execute(
    plans: Sequence[Plan], quiet_seconds: float = 0.0
) -> Generator[Finished | UsageError, None, None]:
    """Each plan's finished run, in order, or why it has none. Progress is shown after `quiet_seconds`."""
    started, clock = datetime.now(UTC).isoformat(timespec="microseconds"), time.perf_counter()
    workers = min(plan.job.settings.jobs or usable_cores() for plan in plans)
    caches = {plan.method.cache for plan in plans if plan.method and plan.method.cache}
    with ExitStack() as first_folder, tempfile.SpooledTemporaryFile(SPOOL_BYTES) as file:
        # One lock stops a second such command. A lock for each of a thousand jobs would run out of files.
        first_folder.enter_context(claimed(plans[0].job.folder, finishing=False))
        for plan in plans:
            mark_unfinished(plan.job.folder)
        for cache in caches:
            if not cache.writable():
                warn(f"{cache.folder} cannot be written, so nothing will be cached: set cache_dir")
        spool = _Spool(file, plans)
        _analyse(plans, spool, workers, quiet_seconds)
        seconds = time.perf_counter() - clock
        for cache in caches:
            cache.prune()
        first_folder.close()
        for index, plan in enumerate(plans):
            tracks = plan.selection.corpus.tracks
            outcomes = spool.outcomes(index) if plan.method else [plan.given[track.id] for track in tracks]
            reused = sum(bool(outcome.reused) for outcome in outcomes)
            if reused and plan.method and (plan.method.own or not is_ours(plan.job.settings.degrade)):
                warn(
                    f"Results of your own code came from the cache for {counted(reused, 'track')}. "
                    "If something that it reads has changed since, run with cache=false."
                )
            try:
                yield _finish(plan, outcomes, started, seconds, workers)
            except UsageError as error:
                yield error


class _Spool:
    """The outcomes of a batch in a file, so that memory does not grow with its tracks times its jobs."""

    def __init__(self, file: IO[bytes], plans: Sequence[Plan]) -> None:
        sizes = (len(plan.selection.damages) if plan.method else 0 for plan in plans)
        self.file, self.first_slots = file, [0, *accumulate(sizes)]
        self.offsets = array("q", [0]) * self.first_slots[-1]

    def add(self, slot: int, outcome: bytes) -> None:
        self.offsets[slot] = self.file.tell()
        self.file.write(outcome)

    def outcomes(self, plan: int) -> list[Outcome]:
        found = []
        for offset in self.offsets[self.first_slots[plan] : self.first_slots[plan + 1]]:
            self.file.seek(offset)
            found.append(pickle.load(self.file))
        return found


def _analyse(plans: Sequence[Plan], spool: _Spool, workers: int, quiet_seconds: float) -> None:
    methods = {method: i for i, method in enumerate(dict.fromkeys(p.method for p in plans if p.method))}
    request = plans[0].job.request
    title = f"{request.algo} on {request.dataset}" if len(plans) == 1 else counted(len(plans), "run")
    answers = analyse_all(list(methods), _tasks(plans, methods, spool.first_slots), workers)
    with progress_bar(title, len(spool.offsets), quiet_seconds) as advance, closing(answers):
        for step, outcome in answers:
            spool.add(step.slot, outcome)
            advance()


def _tasks(plans: Sequence[Plan], methods: dict[Method, int], first_slots: Sequence[int]) -> Iterator[Task]:
    """A task for each piece of audio, with a step for each plan that needs it."""
    users: dict[Selection, list[tuple[int, float, int]]] = defaultdict(list)
    for plan, first_slot in zip(plans, first_slots, strict=False):
        if plan.method:
            users[plan.selection].append(
                (methods[plan.method], plan.job.settings.timeout or math.inf, first_slot)
            )
    places: dict[tuple[Path, Excerpt | None], list[tuple[Selection, int]]] = defaultdict(list)
    for selection in users:
        for position, track in enumerate(selection.corpus.tracks):
            assert track.audio
            places[track.audio.absolute(), track.excerpt].append((selection, position))
    features = [method.feature_parameters for method in methods]
    for (audio, excerpt), found in places.items():
        steps = [
            Step(method, selection.damages[position], timeout, first_slot + position)
            for selection, position in found
            for method, timeout, first_slot in users[selection]
        ]
        steps.sort(key=lambda step: (step.damage.key if step.damage else "", features[step.method]))
        yield Task(audio, excerpt, steps)


def _finish(plan: Plan, outcomes: list[Outcome], started: str, seconds: float, workers: int) -> Finished:
    corpus, folder = plan.selection.corpus, plan.job.folder
    notices = list(corpus.notices)
    predictions = [
        replace(p, outcome=replace(p.outcome, estimate=confined(p.outcome.estimate, plan.tempo_range)))
        for p in judged(corpus.tracks, outcomes, notices)
    ]
    with claimed(folder):
        if all(prediction.outcome.error for prediction in predictions):
            write_predictions(folder, predictions)
            raise UsageError(
                f"every track failed, so there is no score. {corpus.tracks[0].id}: "
                f"{predictions[0].outcome.error}\n"
                f"All the reasons are in {folder / 'predictions.csv'}"
            )
        run = Run(
            folder,
            plan.job.request,
            corpus.about,
            predictions,
            notices,
            started,
            seconds,
            plan.tempo_range,
            workers=workers,
            identity=plan.identity,
            credit=plan.credit,
            readings=corpus.readings,
        )
        scores = Scores(predictions, corpus.about.genre_order)
        write_run(run, scores)
    return run, scores
