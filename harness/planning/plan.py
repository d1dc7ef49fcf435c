"""From what was asked to what will be done. Whatever can be found wrong without analysing audio is, here."""

from __future__ import annotations

import hashlib
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from ...algorithms import Estimator
from ...datasets import Corpus, DataError, Track
from ...datasets.audio.degradation import Clean
from ...datasets.labels.subset import listed_tracks
from ..cache.method import Method
from ..cache.shipping import describe, digest
from ..cache.store import Cache
from ..errors import UsageError
from ..records.folder import refuse_finished
from ..records.prediction import Outcome
from ..records.run import Credit, Identity, Request, TempoRange
from .config import Settings
from .damage import Damage
from .given import Answers, Given
from .tempo_range import held_to


@dataclass(frozen=True)
class Job:
    """One run as it was asked for, and the folder that it goes to."""

    settings: Settings
    request: Request
    folder: Path


@dataclass(frozen=True, eq=False)
class Selection:
    """The tracks of a run with their labels as heard, and what is done to the audio of each."""

    corpus: Corpus
    damages: list[Damage | None]


@dataclass(frozen=True)
class Plan:
    """A run needs a `method` carried out, or else its outcomes are `given`, by track id."""

    job: Job
    selection: Selection
    tempo_range: TempoRange | None
    method: Method | None
    given: dict[str, Outcome]
    identity: Identity | None = None
    credit: Credit | None = None


class Planner:
    """Loads each dataset once, so that all the jobs of a command see the same tracks and labels."""

    def __init__(self) -> None:
        self._corpora: dict[str, Corpus] = {}
        self._selections: dict[str, Selection] = {}

    def plan(self, job: Job) -> Plan:
        refuse_finished(job.folder)
        settings = job.settings
        algo, tempo_range = held_to(settings.algo, settings.tempo_range)
        try:
            dataset = digest(describe(settings.dataset, set()))
        except UsageError:  # it holds a connection, say. Its plan keeps it, and so its id, alive.
            dataset = digest(id(settings.dataset))
        if dataset not in self._corpora:
            self._corpora[dataset] = _checked(settings.dataset.load())
        corpus = self._corpora[dataset]
        if isinstance(algo, Estimator):
            key = digest(
                dataset, settings.tracks, settings.limit, settings.seed, describe(settings.degrade, set())
            )
            if key not in self._selections:
                self._selections[key] = _degraded(
                    _sampled(_audible(_listed(corpus, settings), settings), settings), job
                )
            cache = Cache(settings.cache_dir, int(settings.cache_megabytes * 1e6)) if settings.cache else None
            return Plan(job, self._selections[key], tempo_range, Method.of(algo, cache), {})
        selection, answers = _given(algo, corpus, job)
        return Plan(job, selection, tempo_range, None, answers.outcomes, answers.identity, answers.credit)


def _checked(corpus: Corpus) -> Corpus:
    if not corpus.tracks:
        raise DataError(f"{corpus.about.name} has no tracks: check the dataset's settings")
    if repeated := [name for name, count in Counter(t.id for t in corpus.tracks).items() if count > 1]:
        raise DataError(f"{corpus.about.name} has two tracks with the id {repeated[0]!r}: rename one")
    return corpus


def _listed(corpus: Corpus, settings: Settings) -> Corpus:
    return listed_tracks(corpus, settings.tracks) if settings.tracks else corpus


def _sampled(corpus: Corpus, settings: Settings) -> Corpus:
    return corpus.sample(settings.limit, settings.seed) if settings.limit else corpus


def _audible(corpus: Corpus, settings: Settings) -> Corpus:
    if (audible := corpus.with_audio()).tracks:
        return audible
    where = getattr(settings.dataset, "root", None) or getattr(settings.dataset, "path", Path()).parent
    raise DataError(
        f"{corpus.about.name} has {len(corpus.tracks)} labels, but none of their audio is in {where} "
        f"(looked for {corpus.tracks[0].id}).\n"
        "Put it there, or set dataset.root or a table's dataset.file_column; algo=external needs no audio."
    )


def _given(given: Given, whole: Corpus, job: Job) -> tuple[Selection, Answers]:
    if not isinstance(job.settings.degrade, Clean):
        raise UsageError(
            f"algo={job.request.algo} reads no audio, so there is none to degrade: leave degrade out"
        )
    # Names are matched against every track, since a base name may be unique only within the subset.
    answers = given.answers(whole)
    corpus = _sampled(_listed(whole, job.settings), job.settings)
    others = {track.id for track in whole.tracks} - {track.id for track in corpus.tracks}
    notices = corpus.notices + [notice for notice in answers.notices if notice.item not in others]
    return Selection(replace(corpus, notices=notices), [None] * len(corpus.tracks)), answers


def _degraded(corpus: Corpus, job: Job) -> Selection:
    if isinstance(job.settings.degrade, Clean):
        return Selection(corpus, [None] * len(corpus.tracks))
    damages = [_damage(track, job.settings) for track in corpus.tracks]
    tracks = [damage.degradation.relabelled(t) for t, damage in zip(corpus.tracks, damages, strict=True)]
    remark = ", ".join(filter(None, [corpus.about.remark, f"degraded: {job.request.degradation}"]))
    return Selection(
        replace(corpus, about=replace(corpus.about, remark=remark), tracks=tracks), list(damages)
    )


def _damage(track: Track, settings: Settings) -> Damage:
    seed = int(hashlib.sha256(f"degrade/{settings.seed}/{track.id}".encode()).hexdigest()[:15], 16)
    degradation, modules = settings.degrade.fixed_for(track, seed), set()
    key = digest(describe(degradation, modules), seed)
    return Damage(degradation, seed, key, tuple(sorted(modules)))
