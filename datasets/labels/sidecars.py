"""A user's own folder: each audio file with the label files beside it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..corpus import NO_AUDIO, UNKNOWN_GENRE, DataError, Notice
from ..files import (
    AUDIO_SUFFIXES,
    UNREADABLE_SUFFIXES,
    name_below,
    track_ids,
    walk,
    with_suffix,
    without_audio_suffix,
)
from .label_files import BEAT_SUFFIXES, TEMPO_SUFFIXES, Tempi, label_stem, read_reference


@dataclass(frozen=True)
class Piece:
    """An audio file, whose `genre` is its top folder, and its sidecars."""

    id: str
    audio: Path
    genre: str
    tempo_files: list[Path]
    beat_file: Path | None


def pieces(root: Path, notices: list[Notice]) -> Iterator[Piece]:
    """`a.wav` is labelled by `a.bpm` or `a.wav.bpm`, and likewise for the other label suffixes."""
    files = walk(root, notices)
    unreadable = with_suffix(files, UNREADABLE_SUFFIXES)
    notices += [Notice("audio in a format that must be converted", name_below(root, p)) for p in unreadable]
    sidecars = defaultdict(list)
    for path in files:
        if stem := label_stem(name_below(root, path), BEAT_SUFFIXES + TEMPO_SUFFIXES):
            sidecars[stem].append(path)
    audio: dict[str, Path] = {}
    for path in with_suffix(files, AUDIO_SUFFIXES):
        if audio.setdefault(name := name_below(root, path), path) != path:
            notices.append(Notice("second copy, not used", f"{name} (its accents are composed otherwise)"))
    claimed = set()
    for (name, path), track_id in zip(audio.items(), track_ids(list(audio)), strict=True):
        stems = (name, without_audio_suffix(name))
        claimed.update(stems)
        labels = [label for stem in stems for label in sidecars.get(stem, [])]
        beats = [label for label in labels if label_stem(label.name, BEAT_SUFFIXES)]
        genre = name.partition("/")[0] if "/" in name else UNKNOWN_GENRE
        yield Piece(track_id, path, genre, [p for p in labels if p not in beats], next(iter(beats), None))
    for stem in sorted(sidecars.keys() - claimed):
        notices += [Notice(NO_AUDIO, name_below(root, p)) for p in sidecars[stem] if not is_plain_text(p)]


def is_plain_text(path: Path) -> bool:
    """Whether this is a .txt whose name does not call it a label, so that it may be lyrics or a read-me."""
    return (
        label_stem(path.name, BEAT_SUFFIXES + TEMPO_SUFFIXES) == path.stem and path.suffix.lower() == ".txt"
    )


def sidecar_tempi(piece: Piece, notices: list[Notice]) -> Tempi | None:
    """The tempo that the piece's tempo files agree on, or None if it has none."""
    found: dict[Path, Tempi] = {}
    for path in piece.tempo_files:
        try:
            found[path] = read_reference(path)
        except DataError as error:
            if not is_plain_text(path):
                raise
            notices.append(Notice("text file that holds no tempo", str(error)))
    if len({tempi.bpm for tempi in found.values()}) > 1:
        raise DataError(f"{' and '.join(map(str, found))} disagree on the tempo: keep one")
    return next(iter(found.values()), None)
