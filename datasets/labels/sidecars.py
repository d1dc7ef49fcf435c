"""A user's own folder: each audio file with its label files, which are beside it or in another folder."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..corpus import NO_AUDIO, UNKNOWN_GENRE, DataError, Notice, Track
from ..files import audio_among, name_below, track_ids, walk, without_audio_suffix
from .affixes import counterparts
from .checks import Implausible
from .hints import Hints
from .jams import is_jams
from .label_files import (
    agreed_tempi,
    joined_beats,
    kind_of,
    label_stem,
    labels_among,
    read_labels,
    reference_beats,
    reference_tempi,
)
from .layouts import BEATS, PLAIN, TEMPO
from .matching import FORM_FOLDERS, Wording, match_names
from .tempi import Label, Tempi, Times

WORDING = Wording(NO_AUDIO, "label that fits several audio files")


@dataclass(frozen=True)
class Piece:
    """A track, whose `genre` is its top folder, with its label files and what each of them says."""

    id: str
    audio: Path | None
    genre: str
    tempo_files: list[Path]  # all but the beat file
    beat_file: Path | None
    labels: Mapping[Path, Label] = field(default_factory=dict)

    def read(self, annotation: int | None) -> Mapping[Path, Label]:
        if self.labels and annotation is None:
            return self.labels
        return read_labels(
            filter(None, [*self.tempo_files, self.beat_file]), [], Hints("dataset", annotation)
        )


class _LabelFile(NamedTuple):
    name: str
    where: str
    path: Path


def pieces(
    root: Path,
    notices: list[Notice],
    label_root: Path | None = None,
    annotation: int | None = None,
    beat_column: str | None = None,
    beat_unit: str | None = None,
) -> Iterator[Piece]:
    """`a.wav` is labelled by `a.bpm` or `a.wav.bpm`, and likewise for the other label suffixes.

    In a folder without any audio, the label files alone are the tracks.
    """
    files = walk(root, notices)
    by_name: dict[str, Path] = {}
    for path in audio_among(files, root, notices):
        if by_name.setdefault(name := name_below(root, path), path) != path:
            notices.append(Notice("second copy, not used", f"{name} (its accents are composed otherwise)"))
    audio = dict(zip(track_ids(list(by_name)), by_name.values(), strict=True))
    home = root if label_root is None else Path(label_root).expanduser()
    found = _label_files(home, files if label_root is None else label_folder(home, notices))
    if not audio:
        owned = _alone(found)
    elif label_root is None:
        owned = _beside(root, audio, found, notices)
    else:
        owned = _apart(home, audio, found, notices)
    paths = [path for own in owned.values() for path in own]
    if (audio or paths) and annotation is not None and not any(map(is_jams, paths)):
        raise DataError(
            f"no audio in {root} has a JAMS file: leave dataset.annotation out, or set dataset.label_root"
        )
    labels = read_labels(paths, notices, Hints("dataset", annotation, beat_column, beat_unit))
    for track_id in audio or sorted(owned):
        own = {path: labels[path] for path in owned.get(track_id, [])}
        if audio or not all(label.error and _is_other_text(path, label) for path, label in own.items()):
            genre = track_id.partition("/")[0] if "/" in track_id else UNKNOWN_GENRE
            beats = next((path for path in own if kind_of(path.name) == BEATS), None)
            yield Piece(track_id, audio.get(track_id), genre, [p for p in own if p != beats], beats, own)


def _is_other_text(path: Path, label: Label) -> bool:
    return kind_of(path.name) == PLAIN and not isinstance(label.error, Implausible)


def _label_files(root: Path, files: Sequence[Path]) -> list[_LabelFile]:
    names = ((name_below(root, path), path) for path in labels_among(files))
    return [_LabelFile(stem, name, path) for name, path in names if (stem := label_stem(name))]


def _alone(labels: Sequence[_LabelFile]) -> dict[str, list[Path]]:
    found = defaultdict(list)
    for label in labels:
        *folders, base = without_audio_suffix(label.name).split("/")
        kept = [folder for folder in folders if folder.lower() not in {*FORM_FOLDERS, "annotations"}]
        found["/".join([*kept, base])].append(label.path)
    return found


def _beside(
    root: Path, audio: Mapping[str, Path], labels: Sequence[_LabelFile], notices: list[Notice]
) -> dict[str, list[Path]]:
    """A label has its audio's name, or that with the prefix or tail that all the labels have."""
    owners = defaultdict(list)
    for track_id, path in audio.items():
        for stem in (name := name_below(root, path), without_audio_suffix(name)):
            owners[stem].append(track_id)
    bases = {_base(owners.get(label.name, [label.name])[0]) for label in labels}
    renamed = counterparts(bases, map(_base, audio), remarks := [])
    found, used = defaultdict(list), False
    for label in labels:
        name = label.name
        if name not in owners and (base := _base(name)) in renamed:
            name = name.removesuffix(base) + renamed[base]
            used |= name in owners
        for track_id in owners.get(name, []):
            found[track_id].append(label.path)
        if name not in owners and kind_of(label.where) != PLAIN:
            notices.append(Notice(NO_AUDIO, label.where))
    notices += remarks if used else []
    return found


def _base(name: str) -> str:
    return name.rpartition("/")[2]


def _apart(
    label_root: Path, audio: Mapping[str, Path], labels: Sequence[_LabelFile], notices: list[Notice]
) -> dict[str, list[Path]]:
    """Labels in the same subfolders as their audio, or in one folder where base names tell them apart."""
    unlabelled = [Track(track_id, path, 0.0) for track_id, path in audio.items()]
    if not (matched := match_names(unlabelled, labels, WORDING, notices)):
        holds = f"names like {labels[0].where!r}" if labels else "no label files"
        raise DataError(
            f"no file in {label_root} labels one track: it holds {holds}, and the audio is like "
            f"{next(iter(audio))!r}.\nName each label after its audio, or correct dataset.label_root."
        )
    return {track_id: [label.path for label in own] for track_id, own in matched.items()}


def label_folder(label_root: Path, notices: list[Notice]) -> list[Path]:
    """The files below `dataset.label_root`."""
    if not label_root.is_dir():
        raise DataError(
            f"{label_root} is not a folder: point dataset.label_root at the label files, "
            "or use dataset=manifest for a table"
        )
    return walk(label_root, notices)


def sidecar_tempi(piece: Piece, notices: list[Notice], annotation: int | None = None) -> Tempi | None:
    """The tempo that the piece's files agree on, or None if none states one."""
    found: dict[Path, Tempi] = {}
    for path, label in piece.read(annotation).items():
        if label.tempi or (label.error and kind_of(path.name) in (TEMPO, PLAIN)):
            try:
                found[path] = reference_tempi(path, label, notices)
            except DataError as error:
                if kind_of(path.name) == TEMPO:
                    raise
                notices.append(Notice("text file that holds no tempo or beats", str(error)))
    return agreed_tempi(found) if found else None


def sidecar_beats(piece: Piece, notices: list[Notice], annotation: int | None, needed: bool) -> Times | None:
    return beat_label(piece.read(annotation), notices, needed).beats


def beat_label(labels: Mapping[Path, Label], notices: list[Notice], needed: bool) -> Label:
    """One track's beats and downbeats. A bad file is an error if they are `needed` for the tempo."""
    found, faults = {}, []
    for path, label in labels.items():
        if label.beats is not None or label.downbeats or kind_of(path.name) not in (TEMPO, PLAIN):
            found[path.name] = reference_beats(path, label, faults)
            notices += [] if label.tempi else label.remarks
    beats = joined_beats(found)
    errors = [notice.item for notice in faults] + [str(x.error) for x in labels.values() if x.error]
    if needed and not beats.beats and errors:
        raise DataError(errors[0])
    notices += faults
    return beats
