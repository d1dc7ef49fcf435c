"""What the published datasets share: where they are, how they are fetched, how audio meets labels."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from .corpus import NO_AUDIO, NO_LABEL, About, Corpus, DataError, Dataset, Notice, Track, about_track
from .fetching.download import Archive, download
from .files import AUDIO_SUFFIXES, UNREADABLE_SUFFIXES, audio_among, clean, name_below, walk, with_suffix
from .labels.affixes import counterparts
from .labels.label_files import read_labels, reference_beats, reference_tempi
from .labels.sidecars import label_folder

LABELS = "labels"


@dataclass(frozen=True)
class PublicDataset(Dataset):
    """A dataset below `root`. With `download`, what is missing is fetched, from the mirror `url` if set.

    `download="labels"` fetches no audio.
    """

    root: Path
    download: bool | str = False
    url: str | None = None

    ABOUT: ClassVar[About]
    ARCHIVES: ClassVar[Sequence[Archive]]
    LAYOUT: ClassVar[str]
    OWN_AUDIO: ClassVar[str]  # a regular expression for the paths of its audio
    LABELS_BESIDE: ClassVar[Sequence[str]] = ()  # where its labels are if `root` is the audio's own folder
    PLACES: ClassVar[str] = "dataset.root=FOLDER"

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        if self.download not in (True, False, LABELS):
            raise ValueError(f"download must be true, false or labels, not {self.download!r}")
        if self.url is not None and not self.url.startswith(("http://", "https://")):
            raise ValueError(f"url must start with http:// or https://, not {self.url!r}")

    @abstractmethod
    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        """The tracks among `files`. Whatever is passed over goes into `notices`."""

    def about(self) -> About:
        return self.ABOUT

    def load(self) -> Corpus:
        self._fetch()
        return self._corpus_of(self._own_files)

    def _fetch(self) -> None:
        if self.download and self.download != LABELS:
            download(self.ARCHIVES, self.root, self.url)

    def _own_files(self, notices: list[Notice]) -> list[Path]:
        return self._without_other_collections(self._files(notices), notices)

    def _corpus_of(self, files: Callable[[list[Notice]], list[Path]]) -> Corpus:
        notices: list[Notice] = []
        tracks = sorted(self.tracks(files(notices), notices), key=lambda track: track.id)
        if not tracks:
            raise DataError(self._missing_message(notices))
        return Corpus(self.about(), tracks, notices)

    def _files(self, notices: list[Notice]) -> list[Path]:
        files = walk(self.root, notices)
        return files + self._labels_beside(notices) if files and not with_suffix(files, [".bpm"]) else files

    def _labels_beside(self, notices: list[Notice]) -> list[Path]:
        parent = self.root.absolute().parent
        folders = [folder for pattern in self.LABELS_BESIDE for folder in parent.glob(pattern)]
        return [path for folder in folders if folder.name != self.root.name for path in walk(folder, notices)]

    def _without_other_collections(self, files: list[Path], notices: list[Notice]) -> list[Path]:
        """A root that is set too high holds other collections, which must not be scored under this name."""
        audio = with_suffix(files, AUDIO_SUFFIXES)
        foreign = {path for path in audio if not re.search(self.OWN_AUDIO, path.as_posix(), re.IGNORECASE)}
        if len(foreign) == len(audio):
            return files  # a copy that was renamed throughout
        notices += [
            Notice(f"audio that is not {self.ABOUT.name}", name_below(self.root, p)) for p in sorted(foreign)
        ]
        return [path for path in files if path not in foreign]

    def _missing_message(self, notices: Sequence[Notice]) -> str:
        name, first = self.ABOUT.name, self.ARCHIVES[0]
        seen = f" (first problem: {notices[0].kind}, {notices[0].item})" if notices else ""
        return (
            f"no labelled {name} audio in {self.root}{seen}. Expected {self.LAYOUT}.\n"
            f"Point to your copy with {self.PLACES}, or fetch it ({first.size}): "
            f"python run.py dataset={name} dataset.download=true"
        )

    def index(
        self, paths: Sequence[Path], key: Callable[[Path], str], notices: list[Notice]
    ) -> dict[str, Path]:
        """One file for each key. A second copy would count a track twice, so it is listed instead."""
        found: dict[str, Path] = {}
        for path in paths:
            if (first := found.setdefault(key(path), path)) != path:
                used = name_below(self.root, first)
                notices.append(
                    Notice("second copy, not used", f"{name_below(self.root, path)} (used {used})")
                )
        return found

    def audio_index(
        self, files: list[Path], key: Callable[[Path], str], notices: list[Notice]
    ) -> dict[str, Path]:
        audio = sorted(
            audio_among(files, self.root, notices), key=lambda p: AUDIO_SUFFIXES.index(p.suffix.lower())
        )
        return self.index(audio, key, notices)

    def join(
        self,
        audio: Mapping[str, Path],
        labels: Mapping[str, Path],
        track: Callable[[str, Path | None, Path], Track],
        notices: list[Notice],
    ) -> Iterable[Track]:
        """`track(key, audio, label)` for each pair. With no audio at all, the labels alone are the tracks."""
        labels = _renamed(labels, audio, notices)
        for key in sorted({*audio, *labels}):
            if key not in labels:
                notices.append(Notice(NO_LABEL, name_below(self.root, audio[key])))
            elif audio and key not in audio:
                notices.append(Notice(NO_AUDIO, name_below(self.root, labels[key])))
            else:
                try:
                    yield track(key, audio.get(key), labels[key])
                except DataError as error:
                    notices.append(Notice(NO_LABEL, str(error)))

    def labelled(
        self,
        audio: Mapping[str, Path],
        tempi: Mapping[str, Path],
        beats: Mapping[str, Path],
        named: Callable[[str, Path | None, Path], Track],
        notices: list[Notice],
    ) -> Iterable[Track]:
        """As `join`, giving each `named` track the tempo of its file in `tempi`, and its `beats`."""
        beats = _renamed(beats, audio or tempi, [] if beats is tempi else notices)
        files = [*_renamed(tempi, audio, []).items(), *beats.items()]
        read = read_labels((path for key, path in files if key in (audio or tempi)), notices)

        def track(key: str, sound: Path | None, label: Path) -> Track:
            bpm = reference_tempi(label, read[label], remarks := []).bpm
            found = replace(named(key, sound, label), audio=sound, bpm=bpm)
            if path := beats.get(key):
                times = reference_beats(path, read[path], remarks)
                found = replace(found, beats=times.beats, downbeats=times.downbeats)
            notices.extend(about_track(found.id, remarks))
            return found

        return self.join(audio, tempi, track, notices)


def _renamed(labels: Mapping[str, Path], known: Iterable[str], notices: list[Notice]) -> dict[str, Path]:
    renamed = counterparts(labels, known, notices)
    return {renamed.get(key, key): path for key, path in labels.items()}


@dataclass(frozen=True)
class AnnotatedDataset(PublicDataset):
    """One whose labels are files of their own. With `label_root`, they are taken from there alone."""

    label_root: Path | None = field(default=None, kw_only=True)

    PLACES = "dataset.root=FOLDER (and dataset.label_root, for labels kept apart)"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.label_root is not None:
            object.__setattr__(self, "label_root", Path(self.label_root).expanduser())

    def _corpus_of(self, files: Callable[[list[Notice]], list[Path]]) -> Corpus:
        corpus = super()._corpus_of(files)
        if self.label_root is None:
            return corpus
        # They may be corrected or the user's own, so that the scores are not the published set's.
        return replace(
            corpus, about=corpus.about.remarking(f"labels from {clean(self.label_root.absolute().name)}")
        )

    def _files(self, notices: list[Notice]) -> list[Path]:
        if self.label_root is None:
            return super()._files(notices)
        sound = AUDIO_SUFFIXES + UNREADABLE_SUFFIXES
        labels = [path for path in label_folder(self.label_root, notices) if path.suffix.lower() not in sound]
        return with_suffix(walk(self.root, notices), sound) + labels


def check_choice(key: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ValueError(f"{key} must be one of {', '.join(choices)}, not {value!r}")
