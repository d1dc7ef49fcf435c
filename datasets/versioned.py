"""Published datasets whose labels come in several versions, from their own files or from the archives."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from . import archives
from .archived_labels import Beats, LabelVersion, at_hand
from .corpus import (
    NO_AUDIO,
    NO_LABEL,
    UNKNOWN_GENRE,
    About,
    Corpus,
    DataError,
    Dataset,
    Notice,
    Track,
)
from .fetching.download import download
from .files import (
    AUDIO_SUFFIXES,
    UNREADABLE_SUFFIXES,
    clean,
    name_below,
    walk,
    without_audio_suffix,
)
from .labels.tempi import median_tempo
from .public import LABELS, AnnotatedDataset, check_choice

FETCH_LABELS = "add dataset.download=labels to the same command"
MOST = 0.98  # of a set's tracks, which is as good as all: Ballroom's beats may lack its duplicates


@dataclass(frozen=True)
class VersionedDataset(AnnotatedDataset):
    """A subclass has the field `labels`, which names the version. `archives` holds the unpacked archives."""

    archives: Path | None = field(default=None, kw_only=True)

    OWN_LABELS: ClassVar[Sequence[str]] = ()  # the versions that `tracks` reads from the dataset's own files

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.archives is not None:
            object.__setattr__(self, "archives", Path(self.archives).expanduser())
        archived = archives.catalogue()["labels"][self.ABOUT.name]
        check_choice("labels", self.version.name, list(dict.fromkeys([*self.OWN_LABELS, *archived])))
        if self.label_root and not self._has_own_labels:
            raise ValueError(
                f"label_root cannot be used with labels={self.version.name}, which come from an archive: "
                "leave it out, or score your own labels with dataset=folder"
            )

    def about(self) -> About:
        return self.version.credited(self.ABOUT)

    def key(self, name: str) -> str:
        """The same text for all the names and paths under which archives and copies know one track."""
        return without_audio_suffix(name).rpartition("/")[2]

    @abstractmethod
    def track_named(self, name: str) -> Track:
        """The id, genre and aliases of the track of this name or path, without audio or a tempo."""

    def wants(self, key: str) -> bool:
        return True

    @property
    def archive_home(self) -> Path:
        return self.archives or self.root.absolute().parent / "archives"

    @property
    def version(self) -> LabelVersion:
        return LabelVersion.of(self.ABOUT.name, vars(self)["labels"], self.archive_home)

    @property
    def _has_own_labels(self) -> bool:
        return self.version.name in self.OWN_LABELS

    def load(self) -> Corpus:
        """The tracks whose audio is at hand, or all of them if there is no audio at all."""
        self._fetch()
        if self._has_own_labels:
            try:
                return self._corpus_of(self._own_files)
            except DataError:
                if self.label_root or not at_hand(self.version.needed):
                    raise
        corpus = self._from_archives()
        if not any(track.audio for track in corpus.tracks):
            return corpus
        notices = [Notice(NO_AUDIO, track.id) for track in corpus.tracks if not track.audio]
        tracks = [track for track in corpus.tracks if track.audio]
        return replace(corpus, tracks=tracks, notices=corpus.notices + notices)

    def whole(self) -> Corpus:
        """Every labelled track, with or without audio. The archives' labels come first: they are pinned."""
        version = self.version
        archived = at_hand(version.needed) and not self.label_root
        if self._has_own_labels and (version.stand_in or not archived):
            try:
                return self._all_own_labels()
            except DataError:
                if self.label_root or not version.needed or (version.stand_in and not archived):
                    raise
        return self._from_archives()

    def fetch_labels(self) -> None:
        """Download whatever gives the labels of every track, and no audio."""
        if self.version.stand_in:
            download([a for a in self.ARCHIVES if a.suffixes != AUDIO_SUFFIXES], self.root, self.url)
        else:
            archives.fetch(self.version.missing(), self.url)

    def _fetch(self) -> None:
        super()._fetch()
        if self.download == LABELS or (self.download and not self._has_own_labels):
            self.fetch_labels()

    def _corpus_of(self, files: Callable[[list[Notice]], list[Path]]) -> Corpus:
        corpus = super()._corpus_of(files)
        if not self.version.median:
            return corpus
        tracks = [replace(t, bpm=median_tempo(t.beats)) if t.beats else t for t in corpus.tracks]
        return replace(corpus, tracks=tracks)

    def _all_own_labels(self) -> Corpus:
        corpus, notices = self._corpus_of(lambda found: _without_audio(self._own_files(found))), []
        audio = self._audio([])
        names = self._full_names(audio)
        archived = self._beats(notices) if not self.label_root else {}
        # A few beat files may be those of a user's own excerpts, and published beats are of whole tracks.
        few = sum(track.beats is not None for track in corpus.tracks) < MOST * len(corpus.tracks)
        tracks = []
        for track in corpus.tracks:
            if (key := self.key(track.id)) in names:
                named = self.track_named(names[key])
                genre = named.genre if track.genre == UNKNOWN_GENRE else track.genre
                track = replace(track, id=named.id, genre=genre, audio=audio.get(key))
            if archived or (few and not self.label_root):
                track = _with_beats(track, archived.get(key))
            tracks.append(track)
        if not self.label_root and not self.version.stand_in:
            notices += [
                Notice("labels that could be more complete", f"{p.absence()}; {FETCH_LABELS}")
                for p in self.version.missing()
            ]
        return replace(corpus, tracks=sorted(tracks, key=lambda t: t.id), notices=corpus.notices + notices)

    def _from_archives(self) -> Corpus:
        version, notices = self.version, []
        if not at_hand(version.needed):
            raise DataError(
                f"the labels of {self.ABOUT.name} (labels={version.name}) are in an archive, and "
                f"{version.needed[0].absence()}.\nTo fetch it without any audio, {FETCH_LABELS}."
            )
        audio, named_beats = self._audio(notices), version.read_beats(notices)
        beats = {self.key(name): times for name, times in named_beats.items()}
        names, tracks = self._full_names(audio), {}
        for name, bpm in version.read_tempi(named_beats, notices).items():
            if self.wants(key := self.key(name)):
                track = replace(self.track_named(names.get(key, name)), bpm=bpm, audio=audio.get(key))
                tracks[key] = _with_beats(track, beats.get(key))
        unlabelled = (path for key, path in audio.items() if key not in tracks and self.wants(key))
        notices += [Notice(NO_LABEL, name_below(self.root, path)) for path in unlabelled]
        return Corpus(self.about(), sorted(tracks.values(), key=lambda t: t.id), notices)

    def _beats(self, notices: list[Notice]) -> dict[str, Beats]:
        return {self.key(name): times for name, times in self.version.read_beats(notices).items()}

    def _audio(self, notices: list[Notice]) -> dict[str, Path]:
        files = self._without_other_collections(walk(self.root, notices), notices)
        return self.audio_index(files, lambda path: self.key(self._name_of(path)), notices)

    def _name_of(self, audio: Path) -> str:
        return clean(audio.absolute().as_posix())

    def _full_names(self, audio: dict[str, Path]) -> dict[str, str]:
        """The paths that tell a track's id and genre, by key. A user's own audio has the last word."""
        listed = {self.key(name): name for name in self.version.read_names()}
        return listed | {key: self._name_of(path) for key, path in audio.items()}


@dataclass(frozen=True)
class NumberedDataset(VersionedDataset):
    """A set whose labels are all in the archives, and whose tracks are known by a number."""

    ARCHIVES = ()
    ID: ClassVar[str]  # a track's name in the original copy, with {} for its number

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        return ()

    def key(self, name: str) -> str:
        base = super().key(name)
        number = re.fullmatch(r"(?i)(?:[a-z_]+_)?(\d+)(?:\.clip)?", base)
        return number[1] if number else base

    def track_named(self, name: str) -> Track:
        number = self.key(name)
        return Track(self.ID.format(number), None, 0.0, aliases=(f"{self.ABOUT.name}_{number}",))


@dataclass(frozen=True)
class WholeCorpus(Corpus):
    """It keeps its `dataset`, which knows the names that archives give to the tracks."""

    dataset: VersionedDataset = field(kw_only=True)


@dataclass(frozen=True)
class Whole(Dataset):
    """All of a dataset's labelled tracks, for estimates that were made of all of them."""

    dataset: VersionedDataset

    def load(self) -> Corpus:
        corpus = WholeCorpus(**vars(self.dataset.whole()), dataset=self.dataset)
        if len(corpus.tracks) != self.dataset.version.labelled:
            return corpus
        return replace(corpus, about=replace(corpus.about, full_size=len(corpus.tracks)))


def _without_audio(files: Sequence[Path]) -> list[Path]:
    return [path for path in files if path.suffix.lower() not in AUDIO_SUFFIXES + UNREADABLE_SUFFIXES]


def _with_beats(track: Track, beats: Beats | None) -> Track:
    return replace(track, beats=beats and beats[0], downbeats=beats and beats[1])
