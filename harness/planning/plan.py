"""From what was asked to what will be done. Whatever can be found wrong without analysing audio is, here."""

from __future__ import annotations

import functools
import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...algorithms import Estimator
from ...datasets import Corpus, DataError, Dataset, Track
from ...datasets.audio.degradation import Clean
from ...datasets.files import AUDIO_SUFFIXES
from ...datasets.labels.subset import listed_tracks
from ..cache.files import digest, meaning
from ..cache.identity import FILE, Ingredient, identity_of, joined
from ..cache.method import Method
from ..cache.shipping import describe, is_ours
from ..cache.store import Cache
from ..errors import UsageError
from ..records.folder import refuse_finished
from ..records.run import Identity, Request, TempoRange, fingerprint
from . import advice
from .config import Settings
from .damage import Damage
from .folds import in_folds
from .given import Answers, Given
from .parts import Clip, Part
from .tempo_range import held_to


@dataclass(frozen=True)
class Job:
    """One run as it was asked for, and the folder that it goes to.

    `folds` has the settings of each fold, and `environment` the variables that Hydra sets for the job.
    """

    settings: Settings
    request: Request
    folder: Path
    folds: Mapping[str, Settings] = field(default_factory=dict)
    environment: Mapping[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Selection:
    """A run's tracks with their labels as heard, what is done to the audio of each, and its fold by id."""

    corpus: Corpus
    damages: Sequence[Damage | None]
    folds: Mapping[str, str] = field(default_factory=dict)

    @functools.cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.corpus.tracks)

    @functools.cached_property
    def clips(self) -> dict[str, list[Clip]]:
        """By fold. All the runs on these tracks share the lists."""
        found: dict[str, list[Clip]] = {}
        for position, (track, damage) in enumerate(zip(self.corpus.tracks, self.damages, strict=True)):
            assert track.audio
            clip = Clip(position, track.audio.absolute(), track.excerpt, damage)
            found.setdefault(self.folds.get(track.id, ""), []).append(clip)
        return found


@dataclass(frozen=True)
class Plan:
    """A run needs its `parts` carried out, or else its outcomes are `given`."""

    job: Job
    selection: Selection
    tempo_range: TempoRange | None
    parts: Sequence[Part] = ()
    given: Answers | None = None


class Planner:
    """Loads each dataset once, so that all the jobs of a command see the same tracks and labels."""

    def __init__(self) -> None:
        self._corpora: dict[str, Corpus] = {}
        self._selections: dict[str, Selection] = {}
        self._caches: set[Cache] = set()

    def plan(self, job: Job) -> Plan:
        refuse_finished(job.folder)
        settings = job.settings
        algo, tempo_range = held_to(settings.algo, settings.tempo_range)
        if isinstance(algo, Given):
            selection, answers = _given(self._loaded(algo.prepared(settings.dataset))[1], job)
            return Plan(job, selection, tempo_range, given=answers)
        methods = {fold: self._method(own, job, fold) for fold, own in (job.folds or {"": settings}).items()}
        dataset, corpus = self._loaded(settings.dataset)
        chosen = settings.tracks, settings.folds, settings.limit, settings.seed
        if (key := digest(dataset, chosen, describe(settings.degrade, set()))) not in self._selections:
            listed, folds = _listed(corpus, settings)
            self._selections[key] = _degraded(_sampled(_audible(listed, settings), settings), job, folds)
        selection, timeout = self._selections[key], settings.timeout or math.inf
        parts = [
            Part(method, selection.clips.get(fold, ()), timeout, fold) for fold, method in methods.items()
        ]
        self._advise(parts[0].method, settings)
        return Plan(job, selection, tempo_range, parts)

    def _loaded(self, dataset: Dataset) -> tuple[str, Corpus]:
        try:
            key = digest(describe(dataset, set()))
        except UsageError:  # it holds a connection, say. Its plan keeps it, and so its id, alive.
            key = digest(id(dataset))
        if key not in self._corpora:
            self._corpora[key] = _checked(dataset.load())
        return key, self._corpora[key]

    def _method(self, settings: Settings, job: Job, fold: str) -> Method:
        algo = held_to(settings.algo, settings.tempo_range)[0]
        assert isinstance(algo, Estimator)
        cache = Cache(settings.cache_dir, int(settings.cache_megabytes * 1e6)) if settings.cache else None
        try:
            return Method.of(algo, cache, settings.depends_on, job.environment)
        except UsageError as error:
            raise UsageError(f"fold {fold}: {error}" if fold else str(error)) from error

    def _advise(self, method: Method, settings: Settings) -> None:
        if not method.declared and (settings.cache or settings.shards):
            advice.advise(
                "Your method's results are recomputed each time. To reuse them, name the files that it "
                "reads: algo.depends_on=weights.pt, or algo.depends_on=[] if there are none."
            )
        if settings.cache and not is_ours(settings.degrade):
            advice.advise("Results on audio that your own code degrades are recomputed each time.")
        if method.cache and method.cache not in self._caches:
            self._caches.add(method.cache)
            if cause := method.cache.obstacle():
                advice.unwritable_cache(method.cache.folder, cause)


def _checked(corpus: Corpus) -> Corpus:
    if not corpus.tracks:
        raise DataError(f"{corpus.about.name} has no tracks: check the dataset's settings")
    if repeated := [name for name, count in Counter(t.id for t in corpus.tracks).items() if count > 1]:
        raise DataError(f"{corpus.about.name} has two tracks with the id {repeated[0]!r}: rename one")
    return corpus


def _listed(whole: Corpus, settings: Settings) -> tuple[Corpus, dict[str, str]]:
    """The tracks that `tracks` and `folds` leave, and the fold of each."""
    corpus = listed_tracks(whole, settings.tracks) if settings.tracks else whole
    return in_folds(corpus, whole, settings.folds) if settings.folds else (corpus, {})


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


def _given(whole: Corpus, job: Job) -> tuple[Selection, Answers]:
    if not isinstance(job.settings.degrade, Clean):
        raise UsageError(
            f"algo={job.request.algo} reads no audio, so there is none to degrade: leave degrade out"
        )
    listed, folds = _listed(whole, job.settings)
    corpus = _sampled(listed, job.settings)
    outcomes, notices, identities, answered = {}, [], {}, {}
    for fold, settings in (job.folds or {"": job.settings}).items():
        given = settings.algo
        assert isinstance(given, Given)
        # Names are matched against every track, since a base name may be unique only within the subset.
        if (key := repr(given)) not in answered:
            answered[key] = given.answers(whole)
        answers = answered[key]
        own = {track.id for track in corpus.tracks if folds.get(track.id, "") == fold}
        others = {track.id for track in whole.tracks} - own
        outcomes |= {name: answers.outcomes[name] for name in own}
        notices += [notice for notice in answers.notices if (notice.track or notice.item) not in others]
        identities[fold] = answers.identity or _identity_of_files(given)
    corpus = replace(corpus, notices=corpus.notices + list(dict.fromkeys(notices)))
    credit = next(iter(answered.values())).credit
    return Selection(corpus, [None] * len(corpus.tracks), folds), Answers(
        outcomes, [], joined(identities), credit
    )


def _identity_of_files(given: Given) -> Identity:
    """Estimates made elsewhere are known by their files alone. Audio may lie among them."""
    paths = [value.absolute() for value in vars(given).values() if isinstance(value, Path)]
    return identity_of([Ingredient(FILE, str(path), meaning(path, tuple(AUDIO_SUFFIXES))) for path in paths])


def _degraded(corpus: Corpus, job: Job, folds: Mapping[str, str]) -> Selection:
    if isinstance(job.settings.degrade, Clean):
        return Selection(corpus, [None] * len(corpus.tracks), folds)
    damages = [_damage(track, job.settings) for track in corpus.tracks]
    tracks = [damage.degradation.relabelled(t) for t, damage in zip(corpus.tracks, damages, strict=True)]
    about = corpus.about.remarking(f"degraded: {job.request.degradation}")
    return Selection(replace(corpus, about=about, tracks=tracks), damages, folds)


def _damage(track: Track, settings: Settings) -> Damage:
    seed = int(hashlib.sha256(f"degrade/{settings.seed}/{track.id}".encode()).hexdigest()[:15], 16)
    degradation = settings.degrade.fixed_for(track, seed)
    return Damage(degradation, seed, digest(describe(degradation, set()), seed))
