"""What the numbers in a folder's files mean: a tempo, a tempo curve, or beats and their positions in the bar.

Files that look alike are judged together, so that an odd track is read like its siblings.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...pulse import POSSIBLE_BPM, first_position, tempo_of_beats, usual_intervals
from ..corpus import DataError, Notice
from .checks import IN_SECONDS, USUAL_BPM, Implausible, check_beats, is_usual
from .hints import Hints
from .number_files import Sheet
from .tempi import Label
from .tempo_files import TEMPO_NAME, curve_label, tempo_reader

TEMPO, BEATS, DOWNBEATS, PLAIN = "tempo", "beats", "downbeats", "plain"  # what a file's suffix promises
NEITHER = " holds neither a tempo nor steady beats"
JURY = 50  # files, which are enough to tell a layout
_TIME_NAME = re.compile(r"(?i)time(?!.?(step|index))|sec|onset|start|^t$|\bms\b")
_STEP_NAME = re.compile(r"(?i)frame|window|hop|time")
_BAR_NAME = re.compile(r"(?i)^(bar|measure|downbeat)")
_BEAT_NAME = re.compile(r"(?i)beat")
_NO_TEMPO_NAME = re.compile(r"(?i)id$|pitch|midi|note|velo|bar|beat|frame")
_IN_MILLISECONDS = re.compile(r"(?i)(?<![a-z])(ms|msec|millis\w*)(?![a-z])")


class _Jury:
    """Some of the files that have one header and width. They vote on what each column holds."""

    def __init__(self, alike: Sequence[Sheet]) -> None:
        files = [sheet.values for sheet in alike if len(sheet.values) > 1]
        self.files = files[:: len(files) // JURY + 1]
        self.names, self.columns = alike[0].names, range(alike[0].values.shape[1])

    def named(self, pattern: re.Pattern[str]) -> list[int]:
        return [i for i, name in enumerate(self.names) if pattern.search(name)]

    def most(self, test: Callable[..., object], *columns: int) -> bool:
        return 2 * sum(bool(test(*values.T[[*columns]])) for values in self.files) > len(self.files)

    def every(self, test: Callable[[np.ndarray], bool], column: int) -> bool:
        return bool(self.files) and all(test(values[:, column]) for values in self.files)

    def are_beats(self, column: int, hints: Hints, bpms: tuple[float, float] = POSSIBLE_BPM) -> bool:
        return self.most(
            lambda times: bpms[0] <= _tempo(times * (hints.unit_seconds or 1)) <= bpms[1], column
        )

    def are_windows(self, column: int) -> bool:
        """An analysis steps evenly through every track, from its start or the middle of its first step."""
        steps = np.concatenate([np.diff(values[:, column]) for values in self.files])
        starts = np.array([values[0, column] for values in self.files])
        halves = 2 * starts / (steps.mean() or 1)
        alike = np.ptp(starts) < 0.002 if len(starts) > 2 else np.allclose(halves, halves.round(), atol=0.02)
        return bool(np.ptp(steps) < 0.002 and alike)


def read_alike(sheets: Sequence[Sheet], kind: str, hints: Hints) -> dict[Path, Label]:
    """A label for each file of one folder and suffix."""
    mostly_long = 2 * sum(sheet.values.size > 3 for sheet in sheets) > len(sheets)
    short, shapes = [], defaultdict(list)
    for sheet in sheets:
        if _states_a_tempo(sheet, kind, mostly_long):
            short.append(sheet)
        else:
            sheet = _unwrapped(sheet)
            shapes[sheet.names, sheet.values.shape[1]].append(sheet)
    labels = _each(short, tempo_reader(short))
    for alike in shapes.values():
        try:
            labels |= _each(alike, _list_reader(_Jury(alike), kind, hints))
        except DataError as error:
            labels |= {s.text.path: Label(error=type(error)(f"{s.where()}: {error}")) for s in alike}
    named = hints.beat_column or any(_BEAT_NAME.search(name) for names, _ in shapes for name in names)
    return _only_steady(labels) if kind == PLAIN and not named else labels


def _each(sheets: Sequence[Sheet], read: Callable[[Sheet], Label]) -> dict[Path, Label]:
    labels = {}
    for sheet in sheets:
        try:
            labels[sheet.text.path] = read(sheet)
        except DataError as error:
            labels[sheet.text.path] = Label(error=error)
    return labels


def _states_a_tempo(sheet: Sheet, kind: str, among_lists: bool) -> bool:
    """Among lists of beats, a short file is that of a tracker which found only a few."""
    values = sheet.values
    if kind in (BEATS, DOWNBEATS):
        return False
    if any(map(TEMPO_NAME.search, sheet.names)):
        return len(values) == 1 or not any(_TIME_NAME.search(n) or _STEP_NAME.match(n) for n in sheet.names)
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
            return replace(sheet, values=flat[:, None], blank=np.zeros((len(flat), 1), bool))
    return sheet


def _list_reader(jury: _Jury, kind: str, hints: Hints) -> Callable[[Sheet], Label]:
    """How to read each of the jury's files: as a tempo curve, as beats, or as downbeats."""
    if hints.beat_column and len(jury.columns) > 1:
        time = _named_column(jury, hints)
    elif (tempi := _curve_column(jury, time := _time_column(jury, hints), kind, hints)) is not None:
        return lambda sheet: curve_label(sheet, time, tempi)
    if kind == TEMPO:
        raise DataError('expected one tempo, "T1 T2 weight", or rows of a time and a tempo')
    name = jury.names[time] if jury.names else ""
    title = f'the column "{name}"' if name else f"column {time + 1}"
    unit = hints.unit_seconds or (0.001 if _IN_MILLISECONDS.search(name) else None)
    bars = _positions(jury, time)
    if not unit and _are_row_numbers(jury, time):
        cure = hints.cure(IN_SECONDS, "beat_unit=seconds if they are")
        raise Implausible(f"{title} goes up by exactly 1 in every file, as row numbers do; {cure}")
    if kind == PLAIN and not bars and not hints.beat_column and _are_measurements(jury, time):
        cure = hints.cure("if they are beats, name the files .beats", f"beat_column={time + 1}")
        raise Implausible(f"{title} has the same even steps in every file, as a curve has; {cure}")
    row_for_each_bar = any(jury.every(_counts, i) for i in jury.named(_BAR_NAME))
    only_downbeats = not bars and (
        kind == DOWNBEATS or row_for_each_bar or name.lower().startswith("downbeat")
    )
    how = "downbeats" if only_downbeats or kind == DOWNBEATS else "beats and downbeats" if bars else "beats"
    how += f", from {title}" if len(jury.columns) > 1 or name else ""
    how += f", in units of {unit:.4g} s" if unit and unit != 1 else ""
    whole = not unit and jury.every(_whole, time)

    def read(sheet: Sheet) -> Label:
        path, values = sheet.text.path, sheet.values
        if len(jury.columns) > 4 and not jury.names and (np.diff(values[:, :5]) > 0).all():
            raise DataError(f"{sheet.where(1)}: each line is a list of beats of its own; keep one")
        times = sheet.times(time) * (unit or 1)
        beats = tuple(np.unique(times).tolist())
        check_beats(beats, f"{path}{NEITHER * (kind == PLAIN)}", None, hints.unit_cure, only_downbeats)
        if only_downbeats:
            return Label(downbeats=beats, how=how)
        if whole and not _counts(times):
            raise Implausible(f"{path}: whole numbers are frames rather than seconds; {hints.unit_cure}")
        remarks = [Notice("beats exactly 1 s apart, as row numbers are", str(path))] if whole else []
        downbeats = bars and tuple(np.unique(times[values[:, bars[0]] == bars[1]]).tolist())
        return Label(beats=beats, downbeats=downbeats, how=how, remarks=remarks)

    return read


def _are_row_numbers(jury: _Jury, time: int) -> bool:
    """One or two tracks may be at 60 BPM, unless their rows hold more than positions in the bar."""
    large = any((np.delete(values, time, axis=1) > 32).any() for values in jury.files)
    return jury.every(_counts, time) and (len(jury.files) > 2 or large)


def _are_measurements(jury: _Jury, time: int) -> bool:
    """The same even times in every file, beside fractions that do not rise, are a curve of something."""
    if not jury.files or not jury.are_windows(time):
        return False
    return any(not _whole(other) and not _rises(other) for other in np.nan_to_num(jury.files[0].T))


def _positions(jury: _Jury, time: int) -> tuple[int, int] | None:
    """The column of positions in the bar, and the position of a downbeat."""
    for column, first in itertools.product([*jury.named(_BEAT_NAME), *jury.columns], (1, 0)):
        if column != time and jury.most(lambda values, first=first: first_position(values) == first, column):
            return column, first
    return None


def _titles(jury: _Jury) -> list[str]:
    return [name or str(number) for number, name in enumerate(jury.names or [""] * len(jury.columns), 1)]


def _named_column(jury: _Jury, hints: Hints) -> int:
    for i, title in enumerate(titles := _titles(jury)):
        if str(hints.beat_column).casefold() in (str(i + 1), title.casefold()):
            return i
    raise Implausible(f"{hints.group}.beat_column must be one of its columns: {', '.join(titles)}")


def _time_column(jury: _Jury, hints: Hints) -> int:
    """The column that passes the check as beats. If none does, the likeliest, whose fault is then told."""
    named = jury.named(_TIME_NAME)
    rising = [i for i in jury.columns if jury.most(_rises, i)]
    uncounted = [i for i in rising if not jury.every(_counts, i)]
    likely = [i for i in rising if i in named] or uncounted or named[:1] or rising or [0]
    if not (found := [i for i in likely if jury.are_beats(i, hints)]):
        return likely[0]
    found = [i for i in found if not jury.every(_whole, i)] or found
    # Labels such as 1.1, 1.2, 1.3, 2.1 rise too, but at no usual tempo.
    first, *others = [i for i in found if jury.are_beats(i, hints, USUAL_BPM)] or found
    if rivals := [i for i in others if not jury.most(_are_ends, first, i)]:
        titles = [_titles(jury)[i] for i in (first, *rivals)]
        cure = hints.cure("keep one", f"beat_column={titles[0]}")
        raise Implausible(f"the columns {' and '.join(map(repr, titles))} could each be the beats; {cure}")
    return first


def _curve_column(jury: _Jury, time: int, kind: str, hints: Hints) -> int | None:
    """The column of tempi, unless the times beside it are beats."""
    named, other = jury.named(TEMPO_NAME), jury.named(_NO_TEMPO_NAME)
    unnamed = (i for i in jury.columns if i not in other and jury.most(_are_tempi, i))
    column = next((i for i in (*named, *unnamed) if i != time), None)
    if column is None or kind == TEMPO:
        return column
    if not jury.are_beats(time, hints):
        return column if named or kind == PLAIN else None
    if jury.most(
        lambda times, tempi: abs(np.median(tempi) - _tempo(times)) < 0.1 * _tempo(times), time, column
    ):
        return None  # each beat with its own tempo
    if jury.are_windows(time) or (named and kind == PLAIN):
        return column
    if kind == PLAIN and time not in jury.named(_BEAT_NAME):
        cure = hints.cure("name a tempo curve .bpm and beats .beats", f"beat_column={time + 1}")
        raise Implausible(f"it may hold beats in column {time + 1}, or tempi in column {column + 1}; {cure}")
    return None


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


def _whole(column: np.ndarray) -> bool:
    return bool((column == column.round()).all())


def _counts(column: np.ndarray) -> bool:
    return bool((np.abs(np.diff(column) - 1) < 1e-9).all())


def _rises(column: np.ndarray) -> bool:
    """Nearly throughout, so that one bad line is told as such and does not change the layout."""
    steps = np.diff(column)
    return bool(np.mean(steps > 0) >= 0.8 and np.sum(steps < 0) <= 1 + len(steps) / 50)


def _tempo(column: np.ndarray) -> float:
    times = np.unique(column[~np.isnan(column)])
    return tempo_of_beats(times) if len(times) > 1 else 0.0


def _are_ends(starts: np.ndarray, other: np.ndarray) -> bool:
    """Audacity gives each beat an end, which is at a fixed distance from it or at the next beat."""
    return bool(np.ptp(other - starts) < 0.003 or np.allclose(other[:-1], starts[1:], atol=0.003))


def _are_tempi(column: np.ndarray) -> bool:
    found = column[column != 0]
    if len(found) < 2 or _rises(found) or not (found.min() >= 30 and is_usual(float(np.median(found)))):
        return False
    return len(found) < 5 or bool(np.median(np.abs(np.diff(found)) / found[1:]) < 0.1)
