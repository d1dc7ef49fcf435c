"""Carrying out plans: all of them together, and then each one's scores and folder."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

from ...algorithms import Estimator
from ...datasets import Notice
from ..errors import UsageError
from ..planning import advice
from ..planning.plan import Job, Plan
from ..planning.tempo_range import confined
from ..records import provenance
from ..records.folder import claimed, mark_unfinished, write_predictions, write_run
from ..records.prediction import Prediction
from ..records.run import Run, TempoRange, counted
from ..records.scoring import Scores
from .batch import analysed
from .judging import how_answered, is_trusted, judged
from .pool import get_ready, usable_cores
from .pooling import Piece, Pooled, pooled

MOST_EARLY = 16  # workers that start before the number of tracks is known

Finished = tuple[Run, Scores]


@dataclass
class Timing:
    """When a batch began, and how many `seconds` its analysis took."""

    started: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="microseconds"))
    seconds: float = 0.0


@contextmanager
def reserved(plans: Sequence[Plan]) -> Iterator[Timing]:
    """Mark the plans' folders as unfinished, and time their analysis."""
    timing, clock = Timing(), time.perf_counter()
    # One lock stops a second such command. A lock for each of a thousand jobs would run out of files.
    with claimed(plans[0].job.folder, finishing=False):
        for plan in plans:
            mark_unfinished(plan.job.folder, plan.job.request)
        yield timing
    timing.seconds = time.perf_counter() - clock


def anticipate(job: Job) -> None:
    """Let all the job's workers but one get ready. The main process needs the last core while it plans."""
    settings = job.settings
    if isinstance(algo := settings.algo, Estimator) and is_trusted(algo):
        cached = settings.cache and any(settings.cache_dir.glob("entries/??"))  # it may need no analysis
        workers = min(settings.jobs or usable_cores(), settings.limit or MOST_EARLY, MOST_EARLY) - 1
        get_ready(algo, workers, warm=not cached)


def execute(
    plans: Sequence[Plan], quiet_seconds: float = 0.0
) -> Generator[Finished | UsageError, None, None]:
    """Each plan's finished run, in order, or why it has none. Progress is shown after `quiet_seconds`."""
    workers = min(plan.job.settings.jobs or usable_cores() for plan in plans)
    request = plans[0].job.request
    title = (
        f"{request.name or request.algo} on {request.dataset}"
        if len(plans) == 1
        else counted(len(plans), "run")
    )
    if any(plan.parts and (plan.job.settings.shards or 1) > 1 for plan in plans):
        advice.advise("The run is made here in one piece: shards= needs -m and a hydra/launcher.")
        advice.give()
    parts = [part for plan in plans for part in plan.parts]
    with ExitStack() as stack:
        with reserved(plans) as timing:
            piece = stack.enter_context(analysed(parts, workers, title, quiet_seconds))
        for plan in plans:
            try:
                yield finish(plan, map(piece, plan.parts), timing, workers)
            except UsageError as error:
                yield error


def finish(
    plan: Plan, pieces: Iterable[Piece], timing: Timing, workers: int | None, more: Sequence[Notice] = ()
) -> Finished:
    """Pool the results of the plan's parts, score them, and write the run's folder."""
    corpus, folder = plan.selection.corpus, plan.job.folder
    if plan.given:
        results = Pooled(
            [plan.given.outcomes[track.id] for track in corpus.tracks], plan.given.identity, {}, []
        )
    else:
        results = pooled(pieces, len(corpus.tracks))
    notices = [*corpus.notices, *results.notices, *more]
    trusted = is_trusted(plan.job.settings.algo)
    if not (plan.given or trusted):
        notices.append(how_answered(results.outcomes))
    predictions = [
        _placed(prediction, plan.tempo_range, plan.selection.folds.get(prediction.track.id, ""))
        for prediction in judged(corpus.tracks, results.outcomes, notices, trusted)
    ]
    with claimed(folder):
        if all(prediction.outcome.error for prediction in predictions):
            write_predictions(folder, predictions)
            raise UsageError(
                f"every track failed, so there is no score. {corpus.tracks[0].id}: "
                f"{predictions[0].outcome.error}\n"
                f"All the reasons are in {folder / 'predictions.csv'}"
            )
        corpus = replace(corpus, notices=notices)  # which sorts out the lines on how estimates were read
        run = Run(
            folder,
            plan.job.request,
            corpus.about,
            predictions,
            corpus.notices,
            timing.started,
            timing.seconds,
            plan.tempo_range,
            results.libraries | provenance.versions(),
            workers=workers,
            identity=results.identity,
            credit=plan.given and plan.given.credit,
            readings=corpus.readings,
        )
        if all(p.track is track for p, track in zip(predictions, corpus.tracks, strict=True)):
            run = run.with_fingerprint(plan.selection.fingerprint)  # computed once for a sweep
        scores = Scores(predictions, corpus.about.genre_order)
        write_run(run, scores)
    return run, scores


def _placed(prediction: Prediction, bounds: TempoRange | None, fold: str) -> Prediction:
    """In its fold, and in the run's range of tempi."""
    outcome = prediction.outcome
    if (estimate := confined(outcome.estimate, bounds)) is outcome.estimate and not fold:
        return prediction
    return replace(prediction, outcome=replace(outcome, estimate=estimate), fold=fold)
