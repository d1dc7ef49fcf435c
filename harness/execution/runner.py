"""One run: dataset, algorithm, predictions, scores, folder."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from joblib import cpu_count

from ...algorithms import Estimator
from ...datasets import Corpus, DataError
from ...metrics import beat_scores
from ..errors import UsageError
from ..records.folder import claimed, write_predictions, write_run
from ..records.prediction import Outcome, Prediction
from ..records.run import Request, Run
from ..records.scoring import Scores
from .analysis import Analysis
from .cache import Cache
from .config import Settings
from .external import External
from .pool import analyse_all


@dataclass(frozen=True)
class Plan:
    """The tracks of a run and, for estimates made elsewhere, their outcomes by track id."""

    settings: Settings
    corpus: Corpus
    given: dict[str, Outcome]


def plan(settings: Settings, corpus: Corpus) -> Plan:
    """Choose the tracks, and raise for whatever can be found wrong without reading audio."""
    if not corpus.tracks:
        raise DataError(f"{corpus.about.name} has no tracks: check the dataset's settings")
    if repeated := [name for name, count in Counter(t.id for t in corpus.tracks).items() if count > 1]:
        raise DataError(f"{corpus.about.name} has two tracks with the id {repeated[0]!r}: rename one")
    given = {}
    if isinstance(settings.algo, External):
        notices = list(corpus.notices)
        given = settings.algo.outcomes(corpus.tracks, notices)
        corpus = replace(corpus, notices=notices)
    elif (audible := corpus.with_audio()).tracks:
        corpus = audible
    else:
        where = getattr(settings.dataset, "root", None) or getattr(settings.dataset, "path", Path()).parent
        raise DataError(
            f"{corpus.about.name} has {len(corpus.tracks)} labels, but none of their audio is in {where} "
            f"(looked for {corpus.tracks[0].id}).\nPut it there or set dataset.root; "
            "algo=external needs no audio."
        )
    return Plan(settings, corpus.sample(settings.limit, settings.seed) if settings.limit else corpus, given)


def cache_of(settings: Settings) -> Cache | None:
    return Cache(settings.cache_dir, int(settings.cache_megabytes * 1e6)) if settings.cache else None


def execute(plan: Plan, request: Request, folder: Path, advance: Callable[[], None]) -> tuple[Run, Scores]:
    """Carry out `plan` and write its folder. `advance` is called as each track finishes."""
    started, clock = datetime.now(UTC).isoformat(timespec="microseconds"), time.perf_counter()
    corpus, algo = plan.corpus, plan.settings.algo
    with claimed(folder):
        if isinstance(algo, External):
            outcomes = [plan.given[track.id] for track in corpus.tracks]
        else:
            outcomes = _analyse(algo, corpus, plan.settings, advance)
        gives_beats = any(outcome.estimate.beats is not None for outcome in outcomes)
        predictions = [
            Prediction(
                t, o, beat_scores(t.beats, o.estimate.beats or ()) if gives_beats and t.beats else None
            )
            for t, o in zip(corpus.tracks, outcomes, strict=True)
        ]
        if all(outcome.error for outcome in outcomes):
            write_predictions(folder, predictions)
            raise UsageError(
                f"every track failed, so there is no score. {corpus.tracks[0].id}: {outcomes[0].error}\n"
                f"All the reasons are in {folder / 'predictions.csv'}"
            )
        run = Run(
            folder, request, corpus.about, predictions, corpus.notices, started, time.perf_counter() - clock
        )
        scores = Scores(predictions, corpus.about.genre_order)
        write_run(run, scores)
    return run, scores


def _analyse(
    estimator: Estimator, corpus: Corpus, settings: Settings, advance: Callable[[], None]
) -> list[Outcome]:
    cache = cache_of(settings)
    tasks = [Analysis(estimator, track.audio, track.excerpt, cache) for track in corpus.tracks if track.audio]
    outcomes = {}
    with closing(analyse_all(tasks, settings.jobs or cpu_count(), settings.timeout)) as results:
        for index, outcome in results:
            outcomes[index] = outcome
            advance()
    return [outcomes[index] for index in range(len(tasks))]
