"""What the numbers in a folder's files mean: a tempo, a tempo curve, or beats and their positions in the bar.

Files that look alike are judged together, so that an odd track is read like its siblings.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...compat.pulse import POSSIBLE_BPM, first_position, tempo_of_beats, usual_intervals
from ..corpus import DataError, Notice
from .checks import IN_SECONDS, Implausible, check_beats, is_usual
from .number_files import Sheet
from .tempi import Label, Tempi, longest_lasting
from .tempo_files import TEMPO_NAME, tempo_labels
from .text import parse_number

TEMPO, BEATS, DOWNBEATS, PLAIN = "tempo", "beats", "downbeats", "plain"  # what a file's suffix promises
UNITS = {"s": 1.0, "seconds": 1.0, "ms": 0.001, "milliseconds": 0.001}
NEITHER = " holds neither a tempo nor steady beats"
JURY = 50  # files, which are enough to tell a layout
_TIME_NAME = re.compile(r"(?i)time|sec|onset|start|^t$|\bms\b")
_IN_MILLISECONDS = re.compile(r"(?i)(?<![a-z])(ms|msec|millis\w*)(?![a-z])")


@dataclass(frozen=True)
class Hints:
    """The keys that settle how files are read. `group` is "dataset" or "algo", or empty if there are none."""

    group: str = ""
    annotation: int | None = None
    beat_column: str | None = None
    beat_unit: str | None = None

    def __post_init__(self) -> None:
        if self.annotation is not None and self.annotation < 0:
            raise ValueError(f"annotation counts from 0, so it cannot be {self.annotation}")
        if self.beat_unit is not None and not self.unit_seconds:
            raise ValueError(
                "beat_unit must be seconds, ms, or the length of one frame in seconds, like 0.01 or "
                f"512/22050, not {self.beat_unit!r}"
            )

    @property
    def unit_seconds(self) -> float | None:
        text = str(self.beat_unit).lower()
        above, below = (parse_number(part) or 0 for part in [*text.split("/", 1), "1"][:2])
        return UNITS.get(text) or (above / below if above > 0 and below > 0 else None)

    def cure(self, plain: str, key: str) -> str:
        return f"{plain}, or set {self.group}.{key}" if self.group else plain


def read_alike(sheets: Sequence[Sheet], kind: str, hints: Hints) -> Iterator[tuple[Path, Label]]:
    """A label for each file of one folder and suffix."""
    mostly_long = 2 * sum(sheet.values.size > 3 for sheet in sheets) > len(sheets)
    short, shapes = [], defaultdict(list)
    for sheet in sheets:
        if _states_a_tempo(sheet, kind, mostly_long):
            short.append(sheet)
        else:
            sheet = _unwrapped(sheet)
            shapes[sheet.names, sheet.values.shape[1]].append(sheet)
    yield from zip((sheet.text.path for sheet in short), tempo_labels(short), strict=True)
    labels = {}
    for alike in shapes.values():
        try:
            read = _reader(alike, kind, hints)
        except DataError as error:
            labels |= {s.text.path: Label(error=type(error)(f"{s.where()}: {error}")) for s in alike}
            continue
        for sheet in alike:
            try:
                labels[sheet.text.path] = read(sheet)
            except DataError as error:
                labels[sheet.text.path] = Label(error=error)
    named = hints.beat_column or any("beat" in name.lower() for names, _ in shapes for name in names)
    yield from (_only_steady(labels) if kind == PLAIN and not named else labels).items()


def _states_a_tempo(sheet: Sheet, kind: str, among_lists: bool) -> bool:
    """Among lists of beats, a short file is that of a tracker which found only a few."""
    values = sheet.values
    if kind in (BEATS, DOWNBEATS):
        return False
    if any(map(TEMPO_NAME.search, sheet.names)):
        return len(values) == 1 or not any(map(_TIME_NAME.search, sheet.names))
    if kind == TEMPO:
        return values.size <= 3 or len(values) == 1 or values.shape[1] == 1
    return values.size <= 3 and not (among_lists and not (values >= 30).any())


def _unwrapped(sheet: Sheet) -> Sheet:
    """A list on one line, or wrapped over several as NumPy prints it, becomes a column."""
    values = sheet.values
    if not sheet.names or len(sheet.names) == 1:
        flat = values.ravel()[: values.size - np.isnan(values[-1:]).sum()]
        one_line = len(values) == 1 and not (len(flat) == 2 and flat[1] % 1 == 0)  # else a beat's position
        if (one_line or values.shape[1] > 2) and (np.diff(flat) > 0).all():
            return replace(sheet, values=flat[:, None])
    return sheet


def _reader(alike: Sequence[Sheet], kind: str, hints: Hints) -> Callable[[Sheet], Label]:
    """How to read each of these files, which have the same header and width."""
    names, width = alike[0].names, alike[0].values.shape[1]
    jury = [sheet.values for sheet in alike if len(sheet.values) > 1]
    jury = jury[:: len(jury) // JURY + 1]
    column = _time_column(jury, names, width, hints)
    title = f'the column "{names[column]}"' if names and names[column] else f"column {column + 1}"
    unit = hints.unit_seconds or (0.001 if names and _IN_MILLISECONDS.search(names[column]) else 1.0)
    if (tempi := None if hints.beat_column else _curve_column(jury, names, column, kind, hints)) is not None:
        return lambda sheet: _curve(sheet, column, tempi)
    if kind == TEMPO:
        raise DataError('expected one tempo, "T1 T2 weight", or rows of a time and a tempo')
    counted = unit == 1 and not hints.beat_unit and bool(jury) and all(_counts(v[:, column]) for v in jury)
    if counted and (len(jury) > 2 or any((v[:, 1:] > 32).any() for v in jury if column == 0)):
        cure = hints.cure("give the times in seconds", "beat_unit=seconds if they are")
        raise Implausible(f"{title} goes up by exactly 1 in every file, as row numbers do; {cure}")
    others = sorted(set(range(width)) - {column}, key=lambda i: not (names and "beat" in names[i].lower()))
    bars = next(
        ((i, n) for i in others for n in (1, 0) if _most(first_position(v[:, i]) == n for v in jury)), None
    )
    how = "downbeats" if kind == DOWNBEATS else "beats and downbeats" if bars else "beats"
    how += f", from {title}" * (width > 1 or bool(names)) + f", in units of {unit:.4g} s" * (unit != 1)
    cure = hints.cure(IN_SECONDS, "beat_unit to their length in seconds, like 0.01 or 512/22050")
    whole = not hints.beat_unit and unit == 1 and bool(jury) and all(_whole(v[:, column]) for v in jury)

    def read(sheet: Sheet) -> Label:
        if width > 4 and not names and (np.diff(sheet.values[:, :5]) > 0).all() and not hints.beat_column:
            raise DataError(f"{sheet.where(1)}: each line is a list of beats of its own; keep one")
        times = _times(sheet, column) * unit
        check_beats(
            beats := np.unique(times),
            f"{sheet.text.path}{NEITHER * (kind == PLAIN)}",
            None,
            cure,
            kind == DOWNBEATS,
        )
        if whole and not counted and kind != DOWNBEATS:
            raise Implausible(f"{sheet.text.path}: whole numbers are frames rather than seconds; {cure}")
        remarks = [Notice("beats exactly 1 s apart, as row numbers are", str(sheet.text.path))] * counted
        if kind == DOWNBEATS and not bars:
            return Label(downbeats=tuple(beats.tolist()), how=how)
        downbeats = bars and tuple(np.unique(times[sheet.values[:, bars[0]] == bars[1]]).tolist())
        return Label(None, tuple(beats.tolist()), None, downbeats, how=how, remarks=remarks)

    return read


def _time_column(jury: Sequence[np.ndarray], names: Sequence[str], width: int, hints: Hints) -> int:
    """The column that passes the check as beats. If none does, the likeliest, whose fault is then told."""
    titles = [name or str(number) for number, name in enumerate(names or [""] * width, 1)]
    if hints.beat_column and width > 1:
        known = {key: i for i, title in enumerate(titles) for key in (str(i + 1), title.casefold())}
        if (column := known.get(str(hints.beat_column).casefold())) is None:
            raise Implausible(f"{hints.group}.beat_column must be one of its columns: {', '.join(titles)}")
        return column
    named = [i for i, name in enumerate(names) if _TIME_NAME.search(name)]
    rising = [i for i in range(width) if _most(_rises(values[:, i]) for values in jury)]
    uncounted = [i for i in rising if not all(_counts(values[:, i]) for values in jury)]
    likely = [i for i in rising if i in named] or uncounted or named[:1] or rising
    passing = [i for i in likely if _most(_are_beats(values[:, i], hints.unit_seconds) for values in jury)]
    passing = [i for i in passing if not all(_whole(values[:, i]) for values in jury)] or passing
    rivals = [i for i in passing[1:] if not _most(_are_ends(v[:, passing[0]], v[:, i]) for v in jury)]
    if rivals:
        both = " and ".join(repr(titles[i]) for i in (passing[0], *rivals))
        cure = hints.cure("keep one", f"beat_column={titles[passing[0]]}")
        raise Implausible(f"the columns {both} could each be the beats; {cure}")
    return next(iter(passing or likely), 0)


def _curve_column(
    jury: Sequence[np.ndarray], names: Sequence[str], time: int, kind: str, hints: Hints
) -> int | None:
    """The column of tempi, unless the times beside it are beats at those tempi."""
    width = jury[0].shape[1] if jury else 0
    named = [i for i, name in enumerate(names) if TEMPO_NAME.search(name)]
    unnamed = (i for i in range(width) if not names and _most(_are_tempi(v[:, i]) for v in jury))
    if (column := next((i for i in (*named, *unnamed) if i != time), None)) is None:
        return None
    if kind == TEMPO or not _most(_are_beats(values[:, time], hints.unit_seconds) for values in jury):
        return column if named or kind not in (BEATS, DOWNBEATS) else None
    if _most(abs(np.median(v[:, column]) / tempo_of_beats(np.unique(v[:, time])) - 1) < 0.1 for v in jury):
        return None
    steps = np.concatenate([np.diff(values[:, time]) for values in jury])
    if np.ptp(steps) < 0.002 or (named and kind == PLAIN):  # the windows of an analysis are evenly spaced
        return column
    if kind == PLAIN:
        cure = hints.cure("name a tempo curve .bpm and beats .beats", f"beat_column={time + 1}")
        raise Implausible(f"it may hold beats in column {time + 1}, or tempi in column {column + 1}; {cure}")
    return None


def _curve(sheet: Sheet, time: int, column: int) -> Label:
    """Each tempo holds until the next row, or for as long as the row says."""
    starts, tempi, path = _times(sheet, time), sheet.values[:, column], sheet.text.path
    if np.isnan(tempi).any():
        raise sheet.text.fault(int(np.isnan(tempi).argmax()))
    seconds = np.append(np.diff(starts), np.median(np.diff(starts)) if len(starts) > 1 else 1)
    for name, values in zip(sheet.names, np.nan_to_num(sheet.values.T), strict=False):
        if found := re.match(r"(?i)(dur)|end|stop", name):
            seconds = np.maximum(values if found[1] else values - starts, 0)
    remarks: list[Notice] = []
    longest = longest_lasting(zip(map(Tempi, tempi.tolist()), seconds, strict=True), str(path), remarks)
    remarks = remarks or [Notice("tempo curve", f"{path}: used {longest.bpm:g}, which lasts longest")]
    return Label(longest, how="tempo curves, each for the tempo that lasts longest", remarks=remarks)


def _times(sheet: Sheet, column: int) -> np.ndarray:
    if not sheet.values.size:
        if sheet.text.header[0] and not re.search(
            r"(?i)time|beat|sec|onset|^\W*[0t]\b", sheet.text.header[1]
        ):
            raise sheet.text.fault()
        return np.empty(0)
    times = sheet.values[:, column]
    if np.isnan(times).any():
        raise sheet.text.fault(int(np.isnan(times).argmax()))
    if len(falls := np.flatnonzero(times[1:] < times[:-1])):
        before, after = times[falls[0] : falls[0] + 2]
        raise Implausible(
            f"{sheet.where(falls[0] + 1)}: {after:g} s comes after {before:g} s; sort the times"
        )
    return times


def _only_steady(labels: dict[Path, Label]) -> dict[Path, Label]:
    """Onsets, chords and sections are lists of times too, but uneven or slow ones. Most files decide."""
    lists = {path: label.beats for path, label in labels.items() if label.beats is not None}
    unsteady = {path for path, times in lists.items() if not _is_steady(times)}
    if 2 * len(unsteady) <= len(lists):
        return labels
    cure = "if they are beats, name it .beats"
    return labels | {path: Label(error=DataError(f"{path}{NEITHER}; {cure}")) for path in unsteady}


def _is_steady(times: Sequence[float]) -> bool:
    even = len(times) > 3 and len(usual_intervals(times)) >= 0.8 * (len(times) - 1)
    return even and 30 < tempo_of_beats(times) < 400


def _most(verdicts: Iterable[object]) -> bool:
    votes = list(map(bool, verdicts))
    return 2 * sum(votes) > len(votes)


def _whole(column: np.ndarray) -> bool:
    return bool((column == column.round()).all())


def _counts(column: np.ndarray) -> bool:
    return bool((np.abs(np.diff(column) - 1) < 1e-9).all())


def _rises(column: np.ndarray) -> bool:
    """Nearly throughout, so that one bad line is told as such and does not change the layout."""
    steps = np.diff(column)
    return bool(np.mean(steps > 0) >= 0.8 and np.sum(steps < 0) <= 1 + len(steps) / 50)


def _are_beats(column: np.ndarray, unit: float | None) -> bool:
    times = np.unique(column[~np.isnan(column)]) * (unit or 1)
    return len(times) > 1 and POSSIBLE_BPM[0] <= tempo_of_beats(times) <= POSSIBLE_BPM[1]


def _are_ends(starts: np.ndarray, other: np.ndarray) -> bool:
    """Audacity gives each beat an end, which is at a fixed distance from it or at the next beat."""
    return bool(np.ptp(other - starts) < 0.003 or np.allclose(other[:-1], starts[1:], atol=0.003))


def _are_tempi(column: np.ndarray) -> bool:
    found = column[column != 0]
    if len(found) < 2 or _rises(found) or not (found.min() >= 30 and is_usual(float(np.median(found)))):
        return False
    return len(found) < 5 or bool(np.median(np.abs(np.diff(found)) / found[1:]) < 0.1)
