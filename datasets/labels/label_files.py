"""Tempi and beats from label files, read a folder at a time and then checked."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ... import pulse
from ..corpus import HOW_READ, DataError, Notice
from .checks import check_beats, checked_tempo
from .hints import NO_HINTS, Hints
from .jams import is_jams, read_jams
from .layouts import BEATS, DOWNBEATS, PLAIN, TEMPO, read_alike
from .number_files import read_text, sheets_of
from .tempi import Label, Tempi, Times, agreed, checked_tempi
from .track_tables import read_json_label

# Longest first, so that `a.bpm.txt` labels `a`.
TEMPO_SUFFIXES = (".bpm.txt", ".tempo.txt", ".mirex.txt", ".bpm", ".tempo", ".mirex", ".jams", ".txt", ".csv")
BEAT_SUFFIXES = (".beats.txt", ".taps.txt", ".beats.csv", ".beats", ".beat", ".taps")
DOWNBEAT_SUFFIXES = (".downbeats.txt", ".downbeats.csv", ".downbeats")
LABEL_SUFFIXES = DOWNBEAT_SUFFIXES + BEAT_SUFFIXES + TEMPO_SUFFIXES + (".json",)
PASSED_OVER = ".bars.txt"  # a second opinion on the downbeats, in Böck and Davies's output


def label_stem(name: str, suffixes: Sequence[str] = LABEL_SUFFIXES) -> str | None:
    """`name` without the first of `suffixes` that ends it, in any letter case; None if none does."""
    if not (lower := name.lower()).endswith(tuple(suffixes)) or lower.endswith(PASSED_OVER):
        return None
    return next(name[: -len(suffix)] for suffix in suffixes if lower.endswith(suffix))


def kind_of(name: str) -> str:
    """What a file's name promises. A plain file may be a label, but also lyrics, a read-me or a table."""
    lower = name.lower()
    if re.search(r"[ ._-]downbeats?(\.(txt|csv|json))?$", lower):
        return DOWNBEATS
    if lower.endswith(BEAT_SUFFIXES):
        return BEATS
    if lower.endswith((".txt", ".csv", ".json")) and not lower.endswith(
        (".bpm.txt", ".tempo.txt", ".mirex.txt")
    ):
        return PLAIN
    return TEMPO


def is_json(name: str) -> bool:
    return name.lower().endswith(".json")


def labels_among(files: Iterable[Path]) -> list[Path]:
    """JSON files count only if they outnumber the others, beside which they hold settings or metadata."""
    labels = [path for path in files if label_stem(path.name)]
    others = [path for path in labels if not is_json(path.name)]
    return labels if len(labels) > 2 * len(others) else others


def read_labels(
    paths: Iterable[Path], notices: list[Notice], hints: Hints = NO_HINTS, noun: str = "label"
) -> dict[Path, Label]:
    """Each file's checked label, or its error. A notice says how each kind of file was read."""
    folders = defaultdict(list)
    labels = dict.fromkeys(paths, Label())
    for path in labels:
        folders[path.parent, path.suffix.lower(), kind_of(path.name)].append(path)
    for (_, _, kind), siblings in folders.items():
        labels |= _read(siblings, kind, hints)
    ways = Counter(label.how for label in labels.values() if not label.error)
    notices += [
        Notice(HOW_READ, f"{count:,} {noun} file{'s' * (count != 1)} read as {how}")
        for how, count in ways.items()
    ]
    return labels


def _read(siblings: Sequence[Path], kind: str, hints: Hints) -> dict[Path, Label]:
    labels, texts = {}, []
    for path in siblings:
        try:
            if is_jams(path):
                labels[path] = _checked(path, _jams_label(path, hints))
            elif is_json(path.name):
                labels[path] = read_json_label(path, DOWNBEATS if kind == DOWNBEATS else BEATS, hints)
            else:
                texts.append(read_text(path))
        except DataError as error:
            labels[path] = Label(error=error)
    alike = read_alike(sheets_of(texts), kind, hints)
    return labels | {path: _checked(path, label) for path, label in alike.items()}


def _jams_label(path: Path, hints: Hints) -> Label:
    """Bad beats beside a tempo cost the file only its beats."""
    label = read_jams(path, hints.annotation, remarks := [])
    try:
        check_beats(label.beats or (), str(path))
    except DataError as error:
        if not label.tempi:
            raise
        remarks.append(Notice("unusable beat file", str(error)))
        label = Label(label.tempi)
    parts = {"a tempo": label.tempi, "beats": label.beats, "downbeats": label.downbeats}
    how = " and ".join(part for part, found in parts.items() if found) or "no beats"
    return replace(label, how=f"JAMS, with {how}", remarks=remarks)


def _checked(path: Path, label: Label) -> Label:
    if not label.tempi or not label.tempi.bpm:
        return label
    try:
        checked_tempi(label.tempi, place(path, label), remarks := list(label.remarks))
    except DataError as error:
        return Label(error=error)
    return replace(label, remarks=remarks)


def place(path: Path, label: Label) -> str:
    return f"{path}, line {label.line}" if label.line else str(path)


def joined_beats(labels: Mapping[str, Label]) -> Label:
    """The beats and downbeats of one track's files, by name. A file that is named for them comes first."""
    ranks = {BEATS: 0, DOWNBEATS: 2}
    ranked = [labels[name] for name in sorted(labels, key=lambda name: ranks.get(kind_of(name), 1))]
    beats = next((label for label in ranked if label.beats is not None), Label())
    bars = next((label for label in reversed(ranked) if label.downbeats is not None), Label())
    return Label(None, beats.beats, None, bars.downbeats, beats.span)


def agreed_tempi(found: Mapping[Path, Tempi]) -> Tempi:
    """One track's tempo from its files of several forms, such as .bpm and .mirex."""
    if (tempi := agreed(list(found.values()))) is None:
        raise DataError(f"{' and '.join(map(str, found))} disagree on the tempo: keep one")
    return tempi


def tempo_of_beats(beats: Sequence[float], where: str, notices: list[Notice] | None = None) -> float:
    """The checked tempo of beats that come without one; 0 if there are too few."""
    return checked_tempo(pulse.tempo_of_beats(beats), where, notices) if len(beats) > 1 else 0.0


def reference_tempi(path: Path, label: Label, notices: list[Notice]) -> Tempi:
    """What a file gives as a track's tempo: the one that it states, or else that of its beats."""
    if label.error:
        raise label.error
    notices += label.remarks
    if label.tempi:
        return checked_tempi(label.tempi, place(path, label))
    return Tempi(tempo_of_beats(_enough(path, label), str(path), notices))


def reference_beats(path: Path, label: Label, notices: list[Notice]) -> Label:
    """A damaged beat file costs a track its beat scores, not its tempo score."""
    try:
        _enough(path, label)
    except DataError as error:
        notices.append(Notice("unusable beat file", str(error)))
        return Label()
    return replace(label, downbeats=label.downbeats or None)


def _enough(path: Path, label: Label) -> Times:
    if label.error or len(label.beats or label.downbeats or ()) < 2:
        raise label.error or DataError(f"{path}, line 1: fewer than two beats; give one time on each line")
    return label.beats or ()


def read_label(path: Path, annotation: int | None, notices: list[Notice]) -> Label:
    """One file, without the help of its siblings."""
    label = read_labels([path], [], Hints(annotation=annotation))[path]
    if label.error:
        raise label.error
    notices += label.remarks
    return label


def read_tempi(path: Path) -> tuple[Tempi, int]:
    """The tempi in one file, which are 0 if it states none, and the line where they stand."""
    label = read_label(path, None, [])
    return label.tempi or Tempi(0.0), label.line or 1


def read_reference(path: Path) -> Tempi:
    """One file that must give a tempo."""
    return reference_tempi(path, read_label(path, None, []), [])


def read_beats(path: Path) -> Times:
    """One file that must hold beats."""
    return _enough(path, read_label(path, None, []))
