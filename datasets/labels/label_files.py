"""Tempi and beats from label files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..corpus import DataError, Notice
from .jams import is_jams, read_jams
from .number_files import read_times, tempo_rows
from .tempi import Label, Tempi, agreed, checked_tempi, stronger_first, tracked_tempo, usual_intervals
from .text import REFERENCE_RANGE

# Longest first, so that `a.bpm.txt` labels `a`.
TEMPO_SUFFIXES = (".bpm.txt", ".tempo.txt", ".mirex.txt", ".bpm", ".tempo", ".mirex", ".jams", ".txt", ".csv")
BEAT_SUFFIXES = (".beats.txt", ".taps.txt", ".beats.csv", ".beats", ".beat", ".taps")
LABEL_SUFFIXES = BEAT_SUFFIXES + TEMPO_SUFFIXES


def label_stem(name: str, suffixes: Sequence[str]) -> str | None:
    """`name` without the first of `suffixes` that ends it, in any letter case; None if none does."""
    return next((name[: -len(suffix)] for suffix in suffixes if name.lower().endswith(suffix)), None)


def is_plain_text(path: Path) -> bool:
    """Whether its name does not call this file a label, so that it may be lyrics, a read-me or a table."""
    return label_stem(path.name, LABEL_SUFFIXES) == path.stem and path.suffix.lower() in (".txt", ".csv")


def read_label(path: Path, annotation: int | None, notices: list[Notice]) -> Label:
    """A file with any of the label suffixes. Plain text holds beats if it is a steady row of times."""
    if is_jams(path):
        return read_jams(path, annotation, notices)
    if label_stem(path.name, BEAT_SUFFIXES):
        return Label(beats=read_times(path))
    try:
        tempi, line = read_tempi(path)
    except DataError:
        if not is_plain_text(path) or len(times := read_times(path)) <= 3:
            raise
        if not _steady(times):
            raise DataError(
                f"{path} holds neither a tempo nor steady beats; if they are beats, name it .beats"
            ) from None
        return Label(beats=times)
    if is_plain_text(path) and 0 < tempi.bpm < REFERENCE_RANGE[0]:  # a tracker that found only a beat or two
        raise DataError(
            f"{path}, line {line}: {tempi.bpm:g} is no tempo; if it is a beat, name the file .beats"
        )
    return Label(tempi, line=line)


def read_reference(path: Path) -> Tempi:
    """A tempo file that must hold a real tempo."""
    tempi, line = read_tempi(path)
    return checked_tempi(tempi, f"{path}, line {line}")


def agreed_tempi(found: Mapping[Path, Tempi]) -> Tempi:
    """One track's tempo from its files of several forms, such as .bpm and .mirex."""
    if (tempi := agreed(list(found.values()))) is None:
        raise DataError(f"{' and '.join(map(str, found))} disagree on the tempo: keep one")
    return tempi


def read_tempi(path: Path) -> tuple[Tempi, int]:
    """A bare number, "T1 T2", MIREX's "T1 T2 weight of T1", or JAMS; with the line where it stands."""
    if is_jams(path):
        return read_jams(path, None, []).tempi or Tempi(0.0), 1
    lines = tempo_rows(path)
    numbers = [number for _, row in lines for number in row]
    line = lines[0][0] if lines else 1
    if not numbers:
        raise DataError(f"{path}, line 1: the tempo is missing; write it in BPM")
    if len(numbers) > 3 or (len(numbers) == 3 and not 0 <= numbers[2] <= 1):
        raise DataError(
            f'{path}, line {line}: expected one tempo, or "T1 T2 weight" with a weight from 0 to 1'
        )
    if min(numbers) < 0:
        raise DataError(f"{path}, line {line}: {min(numbers):g} is not a tempo; it cannot be negative")
    if len(numbers) == 3:
        return stronger_first(*numbers), line
    second = numbers[1] if len(numbers) == 2 and numbers[1] > 1 else 0.0  # else it is a confidence
    return stronger_first(numbers[0], second, None), line


def read_beats(path: Path) -> tuple[float, ...]:
    """Rising times in seconds: the first column, or a single line of them."""
    if len(times := read_times(path)) < 2:
        raise DataError(f"{path}, line 1: fewer than two beats; give one time in seconds on each line")
    return times


def optional_beats(path: Path | None, notices: list[Notice]) -> tuple[float, ...] | None:
    """A damaged beat file costs a track its beat scores, not its tempo score."""
    try:
        return read_beats(path) if path else None
    except DataError as error:
        notices.append(Notice("unusable beat file", str(error)))
        return None


def tempo_of_beats(beats: Sequence[float], where: str) -> float:
    """The tempo of beats that come without one; 0 if there are too few."""
    if len(beats) < 2:
        return 0.0
    low, high = REFERENCE_RANGE
    if not low <= (bpm := tracked_tempo(beats)) <= high:
        raise DataError(f"{where}: beats {60 / bpm:.4g} apart are not times in seconds; convert them")
    return bpm


def _steady(times: Sequence[float]) -> bool:
    """Onsets, chords and sections are lists of times too, but uneven or slow ones."""
    return (
        len(times) > 3
        and len(usual_intervals(times)) >= 0.8 * (len(times) - 1)
        and 30 < tracked_tempo(times) < 400
    )
