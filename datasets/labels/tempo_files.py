"""Files that state a tempo: a bare number, "T1 T2", MIREX's "T1 T2 weight of T1", or a tempo curve."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...pulse import POSSIBLE_BPM
from ..corpus import DataError, Notice
from .checks import Implausible, is_usual
from .number_files import Sheet
from .tempi import Label, Tempi, are_related, are_two_tempi, comma_pair, longest_lasting, stronger_first

TEMPO_NAME = re.compile(r"(?i)^(?!.*(conf|strength|prob|std|var|m(in|ax)(?!ute))).*(bpm|tempo|^t[12]$)")
_ONE_OF_TWO = re.compile(r"(?i)[12]|second|slow|fast|alt")
_WEIGHT_NAME = re.compile(r"(?i)weight|salien|strength|conf|^(st?|w)[12]?$")


def tempo_reader(sheets: Sequence[Sheet]) -> Callable[[Sheet], Label]:
    """`120,60` is one tempo or two. Only the files of a folder together can tell which."""
    pairs = list(filter(None, map(_pair, sheets)))
    two, decimals = are_two_tempi(pairs), not all(is_usual(second) for _, second in pairs)

    def read(sheet: Sheet) -> Label:
        label = _label(sheet)
        first, second = _pair(sheet) or (0, 0)
        if not first or (decimals and not (second > 99 and are_related(first, second))):
            return label
        item = f"{sheet.where()}: '{first},{second}' may be one tempo or two"
        if two:
            remarks = [Notice("comma read as parting two tempi", item)]
            return replace(label, tempi=Tempi(float(first), float(second)), how="two tempi", remarks=remarks)
        if 1 < second / first < 4.2:  # as MIREX writes them, the slower first
            raise DataError(f"{item}; use a decimal point, or a space")
        return replace(label, remarks=[Notice("comma read as a decimal mark", item)])

    return read


def _pair(sheet: Sheet) -> tuple[int, int] | None:
    return comma_pair(sheet.text.lines[0][1]) if sheet.values.size == 1 else None


def _tempo_columns(sheet: Sheet) -> np.ndarray:
    """Under a header, only the columns of one tempo, or of two and the share of the first."""
    tempi = [i for i, name in enumerate(sheet.names) if TEMPO_NAME.search(name)][:2]
    weights = [i for i, name in enumerate(sheet.names) if _WEIGHT_NAME.search(name)][:2]
    if not tempi and sheet.text.header[0] and not TEMPO_NAME.search(sheet.text.header[1]):
        raise sheet.text.fault(-1)
    names = [sheet.names[i] for i in tempi]
    if len(names) == 2 and not weights and not any(map(_ONE_OF_TWO.search, names)):
        raise Implausible(
            f"{sheet.where()}: {names[0]!r} and {names[1]!r} could each be the tempo; "
            "keep one, or name two candidates T1 and T2"
        )
    if not tempi or (tempi == [0, 1] and sheet.values.shape[1] == 3):
        return sheet.values
    values = sheet.values[:, tempi + weights if len(tempi) == 2 else tempi]
    if values.shape == (1, 4):  # a strength for each tempo
        return np.array([[*values[0, :2], values[0, 2] / (values[0, 2:].sum() or 1)]])
    return values


def _label(sheet: Sheet) -> Label:
    values, text, where = _tempo_columns(sheet), sheet.text, sheet.where()
    if np.isnan(values).any():
        raise text.fault(int(np.isnan(values).any(axis=1).argmax()))
    numbers = values.ravel().tolist()
    if not numbers:
        raise DataError(f"{where}: the tempo is missing; write it in BPM")
    if len(numbers) > 3 or (len(numbers) == 3 and not 0 <= numbers[2] <= 1):
        raise DataError(f'{where}: expected one tempo, or "T1 T2 weight" with a weight from 0 to 1')
    line = text.lines[0][0]
    if len(numbers) == 3:
        return Label(stronger_first(*numbers), line=line, how="two tempi and a weight")
    if len(numbers) == 2 and min(numbers) >= POSSIBLE_BPM[0]:
        item = f"{where}: used {numbers[0]:g}; if it is no tempo, add a header such as duration,bpm"
        remarks = [] if sheet.names or are_related(*numbers) else [Notice("two unrelated tempi", item)]
        return Label(Tempi(numbers[0], numbers[1]), line=line, how="two tempi", remarks=remarks)
    if len(numbers) == 2 and numbers[0] < POSSIBLE_BPM[0] and is_usual(numbers[1]) and len(values) == 1:
        return Label(Tempi(numbers[1]), line=line, how="a tempo, from column 2")  # after a time or an index
    return Label(Tempi(numbers[0]), line=line, how="a tempo")  # a second number is its confidence


def curve_label(sheet: Sheet, time: int, column: int) -> Label:
    """Each tempo holds until the next row, or for as long as the row says."""
    starts, tempi, path = sheet.times(time), sheet.values[:, column], sheet.text.path
    if np.isnan(tempi).any():
        raise sheet.text.fault(int(np.isnan(tempi).argmax()))
    remarks: list[Notice] = []
    seconds = _stated_lengths(sheet, starts)
    if seconds is None:
        steps = np.diff(starts) if len(starts) > 1 else np.ones(1)
        seconds = np.append(np.diff(starts), np.median(steps))
        if len(starts) > 1 and tempi[-1] != tempi[-2] and (len(steps) == 1 or np.ptp(steps) > steps.min()):
            item = f"{path}: {tempi[-1]:g} BPM taken to last {seconds[-1]:.3g} s; add a column named end"
            remarks.append(Notice("last tempo without an end", item))
    longest = longest_lasting(zip(map(Tempi, tempi.tolist()), seconds, strict=True), str(path), remarks)
    remarks = remarks or [Notice("tempo curve", f"{path}: used {longest.bpm:g}, which lasts longest")]
    return Label(longest, how="tempo curves, each for the tempo that lasts longest", remarks=remarks)


def _stated_lengths(sheet: Sheet, starts: np.ndarray) -> np.ndarray | None:
    for name, values in zip(sheet.names, np.nan_to_num(sheet.values.T), strict=False):
        if name.lower().startswith("dur"):
            return np.maximum(values, 0)
        if name.lower().startswith(("end", "stop")):
            return np.maximum(values - starts, 0)
    return None
