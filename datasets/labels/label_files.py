"""Tempi and beats from label files and from file names."""

import itertools
import json
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..corpus import DataError, Notice
from .text import checked_reference, decode, parse_number, read_bytes, trim

# Longest first, so that `a.bpm.txt` labels `a`.
TEMPO_SUFFIXES = (".bpm.txt", ".tempo.txt", ".bpm", ".tempo", ".mirex", ".jams", ".txt")
BEAT_SUFFIXES = (".beats.txt", ".taps.txt", ".beats", ".taps")

_JOINED = r"(0?(?:[1-9]\d\d|[2-9]\d)(?:[.,]\d+)?)"
# A number set apart from "bpm" may be a track number, so it must be 30 or more with no leading zero.
_APART = r"((?:[1-9]\d\d|[3-9]\d)(?:[.,]\d+)?)"
NAME_PATTERN = (
    rf"(?i)(?<!\d){_JOINED}bpm|(?<!\d){_APART}[ _-](?=bpm(?!\d))|bpm{_JOINED}(?!\d)|bpm[ _=-]{_APART}(?!\d)"
)


@dataclass(frozen=True)
class Tempi:
    """A tempo and perhaps a weaker second one; `weight` is the share of the first."""

    bpm: float
    second_bpm: float | None = None
    weight: float | None = None


def label_stem(name: str, suffixes: Sequence[str]) -> str | None:
    """`name` without the first of `suffixes` that ends it, in any letter case; None if none does."""
    return next((name[: -len(suffix)] for suffix in suffixes if name.lower().endswith(suffix)), None)


def check_pattern(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise ValueError(f"pattern must be a regular expression, but {pattern!r} has {error.msg}") from None
    if not groups:
        raise ValueError(rf"pattern must put the tempo in a group, like (\d+)bpm, but {pattern!r} has none")


def tempo_in_name(name: str, pattern: str) -> float:
    """The tempo in the first group of `pattern` that matches."""
    written = {next(filter(None, match.groups()), "") for match in re.finditer(pattern, name)}
    tempi = {checked_reference(parse_number(text), text, "its name") for text in sorted(written)}
    if len(tempi) != 1:
        raise DataError(f"its name holds {'several tempi' if tempi else 'no tempo'}")
    return tempi.pop()


def read_reference(path: Path) -> Tempi:
    """A tempo file that must hold a real tempo."""
    tempi, line = read_tempi(path)
    for bpm in (tempi.bpm, tempi.second_bpm):
        if bpm is not None:
            checked_reference(bpm, f"{bpm:g}", f"{path}, line {line}")
    return tempi


def read_tempi(path: Path) -> tuple[Tempi, int]:
    """A bare number, "T1 T2", MIREX's "T1 T2 weight of T1", or JAMS; with the line where it stands."""
    if path.suffix.lower() == ".jams":
        return _jams_tempi(path), 1
    lines = _number_lines(path, tempi=True)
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
        return _by_strength([(numbers[0], numbers[2]), (numbers[1], 1 - numbers[2])]), line
    return Tempi(numbers[0], (numbers[1] or None) if len(numbers) == 2 else None), line


def _by_strength(weighted: Sequence[tuple[float, float]]) -> Tempi:
    ranked = sorted((pair for pair in weighted if pair[0]), key=lambda pair: -pair[1])
    if len(ranked) < 2:
        return Tempi(ranked[0][0] if ranked else 0.0)
    (first, strong), (second, weak) = ranked[:2]
    return Tempi(first, second, strong / (strong + weak) if strong else None)


def _jams_tempi(path: Path) -> Tempi:
    text = decode(read_bytes(path), path)
    try:
        found = [a["data"] for a in json.loads(text)["annotations"] if a["namespace"] == "tempo"]
        choices = {
            _by_strength([(float(item["value"]), float(item.get("confidence") or 0)) for item in data])
            for data in found
        }
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise DataError(f"{path} is not valid JAMS ({error}): write it again") from error
    if len(choices) != 1:
        raise DataError(f"{path} has {len(choices)} different tempo annotations: keep exactly one")
    tempi = choices.pop()
    if not all(0 <= bpm < float("inf") for bpm in (tempi.bpm, tempi.second_bpm or 0)):
        raise DataError(f"{path} holds a negative or undefined tempo: correct it")
    return tempi


def read_beats(path: Path) -> tuple[float, ...]:
    """Rising times in seconds: the first column, or a single line of them."""
    lines = _number_lines(path, tempi=False)
    if len(lines) == 1:
        lines = [(lines[0][0], [time]) for time in lines[0][1]]
    for (_, before), (line, after) in itertools.pairwise(lines):
        if after[0] < before[0]:
            raise DataError(
                f"{path}, line {line}: {after[0]:g} s comes after {before[0]:g} s; sort the times"
            )
    times = tuple(dict.fromkeys(row[0] for _, row in lines))
    if len(times) < 2:
        raise DataError(f"{path}, line 1: fewer than two beats; give one time in seconds on each line")
    return times


def optional_beats(path: Path | None, notices: list[Notice]) -> tuple[float, ...] | None:
    """A damaged beat file costs a track its beat scores, not its tempo score."""
    try:
        return read_beats(path) if path else None
    except DataError as error:
        notices.append(Notice("unusable beat file", str(error)))
        return None


def median_tempo(beats: Sequence[float]) -> float:
    return 60 / statistics.median(b - a for a, b in itertools.pairwise(beats))


def tapped_tempo(taps: Sequence[float]) -> float:
    """From the mean interval, in which a hand's jitter cancels, leaving out missed and doubled taps."""
    intervals = [b - a for a, b in itertools.pairwise(taps)]
    usual = statistics.median_low(intervals)
    return 60 / statistics.fmean(i for i in intervals if abs(i / usual - 1) < 0.3)


def _number_lines(path: Path, tempi: bool) -> list[tuple[int, list[float]]]:
    """The numbers on each line that is not blank or a comment. A beat may be followed by any text."""
    rows = []
    for line, text in enumerate(decode(read_bytes(path), path).splitlines(), 1):
        text = re.sub(r"(?i)(?:bpm|tempo)\s*[:=]?", " ", text) if tempi else text
        if not (text := trim(text.partition("#")[0]).strip('"')):
            continue
        words = _words(text, f"{path}, line {line}", tempi)
        numbers = list(itertools.takewhile(lambda n: n is not None, map(parse_number, words)))
        if not numbers or (tempi and len(numbers) < len(words)):
            raise DataError(f"{path}, line {line}: {text[:40]!r} is not a number; correct or remove it")
        rows.append((line, numbers))
    return rows


def _words(text: str, where: str, tempi: bool) -> list[str]:
    """Split a line, telling a comma between numbers from a decimal comma."""
    if "," not in text:
        return text.replace(";", " ").split()
    words = [word for word in re.split(r",?[;\s]+|,$", text) if word]
    if len(words) == 1 and ("." in text or text.count(",") > 1):
        return [word for word in text.split(",") if word]
    if (
        tempi
        and (pair := re.fullmatch(r"(\d+),([1-9]\d+)", text))
        and 1 < int(pair[2]) / max(int(pair[1]), 1) < 4.2
    ):
        raise DataError(f"{where}: {text!r} may be one tempo or two; use a decimal point, or a space")
    return words
