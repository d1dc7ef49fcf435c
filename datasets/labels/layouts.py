"""What the numbers in a folder's files mean: a tempo, a tempo curve, or beats and their positions in the bar.

Files that look alike are judged together, so that an odd track is read like its siblings.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...compat.pulse import POSSIBLE_BPM, first_position, tempo_of_beats, usual_intervals
from ..corpus import DataError, Notice
from .checks import IN_SECONDS, USUAL_BPM, Implausible, check_beats, is_usual
from .hints import Hints
from .number_files import Sheet
from .tempi import Label
from .tempo_files import TEMPO_NAME, curve_label, tempo_reader

TEMPO, BEATS, DOWNBEATS, PLAIN = "tempo", "beats", "downbeats", "plain"  # what a file's suffix promises
NEITHER = " holds neither a tempo nor steady beats"
JURY = 50  # files, which are enough to tell a layout
_TIME_NAME = re.compile(r"(?i)time|sec|onset|start|^t$|\bms\b")
_STEP_NAME = re.compile(r"(?i)frame|window|hop")
_BAR_NAME = re.compile(r"(?i)bar|measure|downbeat")
_NO_TEMPO_NAME = re.compile(r"(?i)id$|pitch|midi|note|velo|bar|beat|frame")
_IN_MILLISECONDS = re.compile(r"(?i)(?<![a-z])(ms|msec|millis\w*)(?![a-z])")

Jury = Sequence[np.ndarray]  # the values of some files that look alike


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
            labels |= _each(alike, _list_reader(alike, kind, hints))
        except DataError as error:
            labels |= {s.text.path: Label(error=type(error)(f"{s.where()}: {error}")) for s in alike}
    named = hints.beat_column or any("beat" in name.lower() for names, _ in shapes for name in names)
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


def _list_reader(alike: Sequence[Sheet], kind: str, hints: Hints) -> Callable[[Sheet], Label]:
    """How to read each of these files, which have the same header and width."""
    names, width = alike[0].names, alike[0].values.shape[1]
    jury = [sheet.values for sheet in alike if len(sheet.values) > 1]
    jury = jury[:: len(jury) // JURY + 1]
    column = _time_column(jury, names, width, hints)
    if (tempi := None if hints.beat_column else _curve_column(jury, names, column, kind, hints)) is not None:
        return lambda sheet: curve_label(sheet, column, tempi)
    if kind == TEMPO:
        raise DataError('expected one tempo, "T1 T2 weight", or rows of a time and a tempo')
    name = names[column] if names else ""
    title = f'the column "{name}"' if name else f"column {column + 1}"
    unit = hints.unit_seconds or (0.001 if _IN_MILLISECONDS.search(name) else None)
    bars = _positions(jury, names, set(range(width)) - {column})
    if not unit:
        _refuse_row_numbers(jury, column, title, hints)
    if kind == PLAIN and not bars and not hints.beat_column:
        _refuse_measurements(jury, column, title, hints)
    counted = (name for i, name in enumerate(names) if jury and all(_counts(values[:, i]) for values in jury))
    if name.lower().startswith("downbeat") or any(map(_BAR_NAME.match, counted)):  # a row for each bar
        kind = DOWNBEATS
    how = "downbeats" if kind == DOWNBEATS else "beats and downbeats" if bars else "beats"
    how += f", from {title}" if width > 1 or name else ""
    how += f", in units of {unit:.4g} s" if unit and unit != 1 else ""
    whole = not unit and bool(jury) and all(_whole(values[:, column]) for values in jury)

    def read(sheet: Sheet) -> Label:
        path, values = sheet.text.path, sheet.values
        if width > 4 and not names and (np.diff(values[:, :5]) > 0).all():
            raise DataError(f"{sheet.where(1)}: each line is a list of beats of its own; keep one")
        times = sheet.times(column) * (unit or 1)
        beats = tuple(np.unique(times).tolist())
        check_beats(
            beats, f"{path}{NEITHER * (kind == PLAIN)}", None, hints.unit_cure, bars=kind == DOWNBEATS
        )
        if kind == DOWNBEATS and not bars:
            return Label(downbeats=beats, how=how)
        if whole and not _counts(times):
            raise Implausible(f"{path}: whole numbers are frames rather than seconds; {hints.unit_cure}")
        remarks = [Notice("beats exactly 1 s apart, as row numbers are", str(path))] if whole else []
        downbeats = bars and tuple(np.unique(times[values[:, bars[0]] == bars[1]]).tolist())
        return Label(beats=beats, downbeats=downbeats, how=how, remarks=remarks)

    return read


def _refuse_row_numbers(jury: Jury, column: int, title: str, hints: Hints) -> None:
    """One or two tracks may be at 60 BPM, unless their rows hold more than positions in the bar."""
    doubtful = len(jury) > 2 or any((np.delete(values, column, axis=1) > 32).any() for values in jury)
    if doubtful and all(_counts(values[:, column]) for values in jury):
        cure = hints.cure(IN_SECONDS, "beat_unit=seconds if they are")
        raise Implausible(f"{title} goes up by exactly 1 in every file, as row numbers do; {cure}")


def _refuse_measurements(jury: Jury, column: int, title: str, hints: Hints) -> None:
    """The same even times in every file, beside fractions that do not rise, are a curve of something."""
    if len(jury) < 3 or not _are_windows([values[:, column] for values in jury]):
        return
    if any(not _whole(other) and not _rises(other) for other in np.nan_to_num(jury[0].T)):
        cure = hints.cure("if they are beats, name the files .beats", f"beat_column={column + 1}")
        raise Implausible(f"{title} has the same even steps in every file, as a curve has; {cure}")


def _positions(jury: Jury, names: Sequence[str], columns: set[int]) -> tuple[int, int] | None:
    """The column of positions in the bar, and the position of a downbeat."""
    for column in sorted(columns, key=lambda i: (not (names and "beat" in names[i].lower()), i)):
        firsts = [first_position(values[:, column]) for values in jury]
        for first in (1, 0):
            if 2 * firsts.count(first) > len(firsts):
                return column, first
    return None


def _time_column(jury: Jury, names: Sequence[str], width: int, hints: Hints) -> int:
    """The column that passes the check as beats. If none does, the likeliest, whose fault is then told."""
    titles = [name or str(number) for number, name in enumerate(names or [""] * width, 1)]
    if hints.beat_column and width > 1:
        known = {key: i for i, title in enumerate(titles) for key in (str(i + 1), title.casefold())}
        if (column := known.get(str(hints.beat_column).casefold())) is None:
            raise Implausible(f"{hints.group}.beat_column must be one of its columns: {', '.join(titles)}")
        return column

    def passing(columns: list[int], bpms: tuple[float, float]) -> list[int]:
        return [i for i in columns if _most(_are_beats(v[:, i], hints.unit_seconds, bpms) for v in jury)]

    named = [i for i, name in enumerate(names) if _TIME_NAME.search(name)]
    rising = [i for i in range(width) if _most(_rises(values[:, i]) for values in jury)]
    uncounted = [i for i in rising if not all(_counts(values[:, i]) for values in jury)]
    likely = [i for i in rising if i in named] or uncounted or named[:1] or rising or [0]
    if not (found := passing(likely, POSSIBLE_BPM)):
        return likely[0]
    found = [i for i in found if not all(_whole(values[:, i]) for values in jury)] or found
    # Labels such as 1.1, 1.2, 1.3, 2.1 rise too, but at no usual tempo.
    first, *others = passing(found, USUAL_BPM) or found
    rivals = [i for i in others if not _most(_are_ends(v[:, first], v[:, i]) for v in jury)]
    if rivals:
        both = " and ".join(repr(titles[i]) for i in (first, *rivals))
        cure = hints.cure("keep one", f"beat_column={titles[first]}")
        raise Implausible(f"the columns {both} could each be the beats; {cure}")
    return first


def _curve_column(jury: Jury, names: Sequence[str], time: int, kind: str, hints: Hints) -> int | None:
    """The column of tempi, unless the times beside it are beats at those tempi."""
    width = jury[0].shape[1] if jury else 0
    named = [i for i, name in enumerate(names) if TEMPO_NAME.search(name)]
    free = (i for i in range(width) if not (names and _NO_TEMPO_NAME.search(names[i])))
    unnamed = (i for i in free if _most(_are_tempi(values[:, i]) for values in jury))
    if (column := next((i for i in (*named, *unnamed) if i != time), None)) is None:
        return None
    if kind == TEMPO or not _most(_are_beats(values[:, time], hints.unit_seconds) for values in jury):
        return column if named or kind not in (BEATS, DOWNBEATS) else None
    if _most(abs(np.median(v[:, column]) / tempo_of_beats(np.unique(v[:, time])) - 1) < 0.1 for v in jury):
        return None
    if _are_windows([values[:, time] for values in jury]) or (named and kind == PLAIN):
        return column
    if kind == PLAIN and not names:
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


def _are_beats(column: np.ndarray, unit: float | None, bpms: tuple[float, float] = POSSIBLE_BPM) -> bool:
    times = np.unique(column[~np.isnan(column)]) * (unit or 1)
    return len(times) > 1 and bpms[0] <= tempo_of_beats(times) <= bpms[1]


def _are_ends(starts: np.ndarray, other: np.ndarray) -> bool:
    """Audacity gives each beat an end, which is at a fixed distance from it or at the next beat."""
    return bool(np.ptp(other - starts) < 0.003 or np.allclose(other[:-1], starts[1:], atol=0.003))


def _are_windows(columns: Sequence[np.ndarray]) -> bool:
    """An analysis steps evenly through every track from its start, or from the middle of its first step."""
    steps = np.concatenate([np.diff(column) for column in columns])
    starts = np.array([column[0] for column in columns])
    halves = 2 * starts / (steps.mean() or 1)
    alike = np.ptp(starts) < 0.002 if len(columns) > 2 else np.allclose(halves, halves.round(), atol=0.02)
    return bool(np.ptp(steps) < 0.002 and alike)


def _are_tempi(column: np.ndarray) -> bool:
    found = column[column != 0]
    if len(found) < 2 or _rises(found) or not (found.min() >= 30 and is_usual(float(np.median(found)))):
        return False
    return len(found) < 5 or bool(np.median(np.abs(np.diff(found)) / found[1:]) < 0.1)
