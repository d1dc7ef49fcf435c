"""A user's own folder: each audio file with its label files, which are beside it or in another folder."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..corpus import NO_AUDIO, UNKNOWN_GENRE, DataError, Notice, Track
from ..files import audio_among, name_below, track_ids, walk, without_audio_suffix
from .jams import is_jams
from .label_files import (
    BEAT_SUFFIXES,
    LABEL_SUFFIXES,
    agreed_tempi,
    is_plain_text,
    label_stem,
    optional_beats,
    read_beats,
    read_label,
)
from .matching import Wording, match_names
from .tempi import Tempi, checked_tempi

WORDING = Wording(NO_AUDIO, "label that fits several audio files")


@dataclass(frozen=True)
class Piece:
    """An audio file, whose `genre` is its top folder, and its sidecars. `tempo_files` may hold beats."""

    id: str
    audio: Path
    genre: str
    tempo_files: list[Path]
    beat_file: Path | None


class _LabelFile(NamedTuple):
    name: str
    where: str
    path: Path


def pieces(
    root: Path, notices: list[Notice], label_root: Path | None = None, annotation: int | None = None
) -> Iterator[Piece]:
    """`a.wav` is labelled by `a.bpm` or `a.wav.bpm`, and likewise for the other label suffixes.

    An `annotation` is refused where there is no JAMS file to pick it from.
    """
    files = walk(root, notices)
    by_name: dict[str, Path] = {}
    for path in audio_among(files, root, notices):
        if by_name.setdefault(name := name_below(root, path), path) != path:
            notices.append(Notice("second copy, not used", f"{name} (its accents are composed otherwise)"))
    audio = dict(zip(track_ids(list(by_name)), by_name.values(), strict=True))
    if label_root is None:
        labels = _beside(root, audio, _label_files(root, files), notices)
    else:
        labels = _elsewhere(label_root, audio, notices)
    if audio and annotation is not None and not any(is_jams(p) for paths in labels.values() for p in paths):
        raise DataError(
            f"no audio in {root} has a JAMS file: leave dataset.annotation out, or set dataset.label_root"
        )
    for track_id, path in audio.items():
        own = labels.get(track_id, [])
        beats = [label for label in own if label_stem(label.name, BEAT_SUFFIXES)]
        genre = track_id.partition("/")[0] if "/" in track_id else UNKNOWN_GENRE
        yield Piece(track_id, path, genre, [p for p in own if p not in beats], next(iter(beats), None))


def _label_files(root: Path, files: Sequence[Path]) -> list[_LabelFile]:
    names = ((name_below(root, path), path) for path in files)
    return [
        _LabelFile(stem, name, path) for name, path in names if (stem := label_stem(name, LABEL_SUFFIXES))
    ]


def _beside(
    root: Path, audio: Mapping[str, Path], labels: Sequence[_LabelFile], notices: list[Notice]
) -> dict[str, list[Path]]:
    owners = defaultdict(list)
    for track_id, path in audio.items():
        for stem in (name := name_below(root, path), without_audio_suffix(name)):
            owners[stem].append(track_id)
    found = defaultdict(list)
    for label in labels:
        for track_id in owners.get(label.name, []):
            found[track_id].append(label.path)
        if label.name not in owners and not is_plain_text(label.path):
            notices.append(Notice(NO_AUDIO, label.where))
    return found


def _elsewhere(label_root: Path, audio: Mapping[str, Path], notices: list[Notice]) -> dict[str, list[Path]]:
    """Labels in the same subfolders as their audio, or in one folder where base names tell them apart."""
    label_root = Path(label_root).expanduser()
    labels = _label_files(label_root, label_folder(label_root, notices))
    unlabelled = [Track(track_id, path, 0.0) for track_id, path in audio.items()]
    matched = match_names(unlabelled, labels, WORDING, notices)
    if audio and not matched:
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
    """The tempo that the piece's tempo files agree on, or None if none states one."""
    found: dict[Path, Tempi] = {}
    for path in piece.tempo_files:
        try:
            label = read_label(path, annotation, notices)
            if label.tempi:
                found[path] = checked_tempi(
                    label.tempi, f"{path}, line {label.line}" if label.line else str(path)
                )
        except DataError as error:
            if not is_plain_text(path):
                raise
            notices.append(Notice("text file that holds no tempo", str(error)))
    return agreed_tempi(found) if found else None


def sidecar_beats(
    piece: Piece, notices: list[Notice], annotation: int | None, needed: bool
) -> tuple[float, ...] | None:
    """The piece's beat file, or else the beats in another of its files.

    A damaged beat file is an error where it is `needed` for the tempo, and otherwise a notice.
    """
    if needed and piece.beat_file:
        return read_beats(piece.beat_file)
    if beats := optional_beats(piece.beat_file, notices):
        return beats
    for path in piece.tempo_files:
        with suppress(DataError):  # `sidecar_tempi` reports these files' faults
            if len(beats := read_label(path, annotation, []).beats or ()) > 1:
                return beats
    return None
