"""`algo=published`: the estimates that a system's authors published, scored on the whole dataset."""

from __future__ import annotations

import shlex
from collections import defaultdict
from dataclasses import dataclass, replace

from ...datasets import Corpus, Dataset, Notice, Track
from ...datasets.archives import Place, catalogue, fetch
from ...datasets.ballroom import DUPLICATES
from ...datasets.corpus import HOW_READ
from ...datasets.labels.estimates import read_estimates
from ...datasets.systems import System, systems, tempo_eval
from ...datasets.versioned import VersionedDataset, Whole, WholeCorpus
from ..cache.shipping import digest
from ..errors import UsageError, unknown
from ..records.run import Credit, Identity
from .external import External
from .given import Answers, Given

ALL = "all"
LEFT_OUT = "track that the authors left out, counted as wrong"


@dataclass(frozen=True)
class Published(Given):
    """`system` is a name from archives.yaml, or `<system>/<version>` of tempo_eval, or `all` in a sweep.

    With `download`, missing estimates and labels are fetched, from the dataset's mirror if it has one.
    """

    system: str = ""
    download: bool = False

    def prepared(self, dataset: Dataset) -> Dataset:
        covered = self._covered(dataset)
        if self.download or covered.download:
            wanted = systems(covered.ABOUT.name, covered.archive_home).get(self.system)
            place = wanted.place if wanted else self._in_tempo_eval(covered)
            if place:
                fetch([place], covered.url)
                covered.fetch_labels()
        self._system(covered)
        return Whole(covered)

    def answers(self, corpus: Corpus) -> Answers:
        assert isinstance(corpus, WholeCorpus)
        covered = corpus.dataset
        system = self._system(covered)
        place, notices = system.place, []
        if not place.files:
            raise UsageError(f"{place.path} holds no estimates: delete its archive, and fetch it again")
        reader = External(place.path, system.column, file_column=system.file_column)
        names = _names(system, covered)
        # The estimates are of the authors' audio, so the length of a user's copy says nothing about them.
        tracks = [
            replace(t, audio=None, aliases=(*t.aliases, *names[covered.key(t.id)])) for t in corpus.tracks
        ]
        outcomes = reader.outcomes(tracks, notices)
        absent = [track for track in tracks if not names[covered.key(track.id)]]
        ids = {track.id for track in absent}
        notices = [notice for notice in notices if notice.item not in ids]
        notices += [Notice(f"{LEFT_OUT} ({_cure(absent, covered)})", track.id) for track in absent]
        notices.append(Notice(HOW_READ, f"estimates as published in the archive {place.archive.folder}"))
        altered = place.alterations()
        version = digest(self.system, place.archive.folder, place.digest if altered else "")
        credit = Credit(system.title, system.bibtex(), system.training)
        return Answers(outcomes, notices + altered, Identity(version[:16]), credit)

    def _covered(self, dataset: Dataset) -> VersionedDataset:
        if not isinstance(dataset, VersionedDataset):
            names = ", ".join(catalogue()["tempo_eval"]["corpora"])
            raise UsageError(
                f"no published system covers this dataset: set dataset to one of {names}.\n"
                "For estimates of other music, use algo=external."
            )
        return dataset

    def _in_tempo_eval(self, dataset: VersionedDataset) -> Place | None:
        return tempo_eval(dataset.ABOUT.name, dataset.archive_home) if "/" in self.system else None

    def _system(self, dataset: VersionedDataset) -> System:
        name = dataset.ABOUT.name
        known = systems(name, dataset.archive_home)
        place = known[self.system].place if self.system in known else self._in_tempo_eval(dataset)
        if place and not place.path.exists():
            command = (
                f"python run.py algo=published algo.system={self.system} dataset={name} "
                f"dataset.labels={dataset.version.name} algo.download=true "
                + shlex.quote(f"data_dir={dataset.archive_home.parent}")
            )
            raise UsageError(f"{place.absence()}.\nFetch it, without any audio: {command}")
        if self.system == ALL:
            raise UsageError("algo.system=all makes a run for each system: add -m")
        if not self.system:
            raise UsageError(f"algo.system is required. These cover {name}: {', '.join(known)}")
        if self.system not in known:
            raise unknown(f"system for {name}", self.system, known)
        return known[self.system]


def _names(system: System, dataset: VersionedDataset) -> dict[str, set[str]]:
    """What the archive calls each track, by the dataset's key for it."""
    path = system.place.path
    if path.is_dir():
        start = len(path.as_posix()) + 1
        files = (file.as_posix()[start:] for file in system.place.files)
        names = {name.rsplit(".", 2 if name.endswith(".txt") else 1)[0] for name in files}
    else:
        names = {entry.name for entry in read_estimates(path, system.column, None, [], system.file_column)}
    found = defaultdict(set)
    for name in names:
        found[dataset.key(name)].add(name)
    return found


def _cure(absent: list[Track], dataset: VersionedDataset) -> str:
    if {dataset.key(track.id) for track in absent} <= DUPLICATES:
        return "dataset.duplicates=drop leaves these duplicates out of every run"
    return "to leave these out of every run, list the others in a file and set tracks=FILE"
