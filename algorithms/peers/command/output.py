"""What a program printed, as an Estimate. Output that could mean two things is refused, never guessed at.

This only tells the layouts apart. A run then checks the tempo and the beats, as it does those of any method.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....pulse import POSSIBLE_BPM, first_position
from ...estimate import Estimate
from ..answers import is_none, of_beats, of_tempi, of_two_tempi
from .json_answer import read_json

FEWEST_BEATS = 3  # two numbers might as well be two tempi, or a tempo and its confidence

_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
_VALUE = rf"{_NUMBER}|none|null|unknown"
_SEPARATOR = r"\s*[,;]\s*|\s+"
_ROW = re.compile(rf"(?:{_VALUE})(?:(?:{_SEPARATOR})(?:{_VALUE}))*")
_NAMED_TEMPO = re.compile(
    rf"(?:(?:tempo|bpm)\s*[:=]\s*({_VALUE})(?:\s*bpm)?|({_VALUE})\s*bpm)(?:\s*\([a-z ]*\))?"
)


def answer_lines(text: str) -> list[str]:
    """The lines that are neither blank nor comments."""
    return [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]


def read_estimate(text: str, seconds: float, audio: Path | None = None) -> Estimate:
    """The answer in `text` for `audio` of this length; raises ValueError if there is not exactly one."""
    lines = answer_lines(text)
    if any(line.startswith("{") for line in lines):
        return _json(lines, audio)
    lines = [line.lower() for line in lines]
    named, rows, logged = [], [], []
    for line in lines:
        bare = line[1:-1].strip() if line[0] + line[-1] == "[]" else line  # as an array is printed
        if match := _NAMED_TEMPO.fullmatch(line):
            named.append(_number(match[1] or match[2]))
        elif _ROW.fullmatch(bare):
            rows.append([_number(word) for word in re.split(_SEPARATOR, bare)])
        elif re.search(r"\d", line):
            logged.append(line)
    if not lines:
        return Estimate(reason="the program printed nothing")
    # A tempo with its unit stands out from a log, unless the log speaks of tempi too.
    if len(named) == 1 and not rows and not any(map(_speaks_of_tempo, logged)):
        return _tempi(named, lines)
    if logged:
        raise _logs(logged)
    if named or not rows:
        raise _unreadable(lines)
    # A heading such as "beats found:" says that the number below it is something else.
    headed = any(line.endswith((":", "=")) and not _speaks_of_tempo(line) for line in lines)
    if len(rows) == 1 and len(rows[0]) in (1, 3) and not headed:
        if len(rows[0]) == 3 and not all(is_none(bpm) or _is_tempo(bpm) for bpm in rows[0][:2]):
            raise _unreadable(lines)  # three beats, perhaps
        return _tempi(rows[0], lines)
    if len(rows) >= FEWEST_BEATS and {len(row) for row in rows} in ({1}, {2}):
        return _beats(np.array(rows), seconds)
    raise _unreadable(lines)


def _json(lines: Sequence[str], audio: Path | None) -> Estimate:
    """One object, on any number of lines. Lines without digits may stand around it."""
    first = next(index for index, line in enumerate(lines) if line.startswith("{"))
    last = max((index for index, line in enumerate(lines) if line.endswith("}")), default=len(lines))
    if logged := [line for line in (*lines[:first], *lines[last + 1 :]) if re.search(r"\d", line)]:
        raise _logs(logged)
    try:
        return read_json("\n".join(lines[first : max(first, last) + 1]), audio)
    except ValueError as error:
        raise ValueError(f"the program printed {shown(lines[first:])}: {error}") from None


def _logs(lines: Sequence[str]) -> ValueError:
    return ValueError(f"the program printed {shown(lines)}: print only the answer, and logs to stderr")


def _speaks_of_tempo(line: str) -> bool:
    return "bpm" in line or "tempo" in line


def _number(word: str) -> float:
    return math.nan if word in ("none", "null", "unknown") else float(word)


def shown(lines: Sequence[str]) -> str:
    text = repr("\n".join(lines))
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def _unreadable(lines: Sequence[str]) -> ValueError:
    return ValueError(
        f'the program printed {shown(lines)}: print one tempo, "T1 T2 weight", '
        f"a JSON object, or {FEWEST_BEATS} or more beats, one a line"
    )


def _is_tempo(bpm: float) -> bool:
    return POSSIBLE_BPM[0] <= bpm <= POSSIBLE_BPM[1]


def _tempi(row: Sequence[float], lines: Sequence[str]) -> Estimate:
    """A tempo alone, or MIREX's two tempi and the weight of the first."""
    try:
        return of_two_tempi(row[0], row[1], row[2]) if len(row) == 3 else of_tempi(row)
    except ValueError as error:
        raise ValueError(f"the program printed {shown(lines)}: {error}") from None


def _beats(rows: np.ndarray, seconds: float) -> Estimate:
    times = rows[:, 0]
    estimate = of_beats(times.tolist(), rows[:, 1:].ravel().tolist())
    if estimate.bpm is None or not _is_tempo(estimate.bpm) or times[0] > seconds:  # a list of tempi, perhaps
        start = ", ".join(f"{time:g}" for time in times[:3])
        raise ValueError(
            f"the program's {len(times)} lines ({start}, ...) are not beats: print rising times in seconds"
        )
    if rows.shape[1] == 2 and _is_another_table(times, rows[:, 1], estimate.bpm):
        raise ValueError(
            "the program's first column seems to count lines or windows: print beat times first, or one tempo"
        )
    return estimate


def _is_another_table(first: np.ndarray, second: np.ndarray, bpm: float) -> bool:
    """Whether the rows are numbered beats, times with a decimal comma, or the tempi of windows."""
    counts = np.all((second[1:] == second[:-1] + 1) | (second[1:] <= 1)) and np.all(second == second.round())
    if counts or first_position(second.tolist()) is not None:
        return False  # positions in the bar
    if np.all(first == first.round()):
        return True
    typical = float(np.median(second))
    return _is_tempo(typical) and abs(typical / bpm - 1) > 0.1 and not np.all(np.diff(second) > 0)
