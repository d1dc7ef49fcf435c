"""Files that state a tempo: a bare number, "T1 T2", MIREX's "T1 T2 weight of T1", or a tempo curve."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...compat.pulse import POSSIBLE_BPM
from ..corpus import DataError, Notice
from .checks import is_usual
from .number_files import WHOLE_PAIR, Sheet
from .tempi import Label, Tempi, are_related, longest_lasting, stronger_first

TEMPO_NAME = re.compile(r"(?i)(bpm|tempo|^t[12]$)(?!.*(conf|strength|prob))")
_WEIGHT_NAME = re.compile(r"(?i)weight|salien|strength|conf|^(st?|w)[12]?$")


def tempo_labels(sheets: Sequence[Sheet]) -> Iterator[Label]:
    """`120,60` is one tempo or two. Only the files of a folder together can tell which."""
    pairs = {sheet.text.path: pair for sheet in sheets if (pair := _pair(sheet))}
    related = sum(are_related(*pair) for pair in pairs.values())
    decimals = not all(is_usual(second) for _, second in pairs.values())
    for sheet in sheets:
        try:
            label = _label(sheet)
            first, second = pairs.get(sheet.text.path, (0, 0))
            item = f"{sheet.where()}: '{first},{second}' may be one tempo or two"
            if first and related > max(1, len(pairs) / 2) and not decimals:
                remark = Notice("comma read as parting two tempi", item)
                label = Label(
                    Tempi(float(first), float(second)), line=label.line, how="two tempi", remarks=[remark]
                )
            elif (
                first
                and 1 < second / first < 4.2
                and (not decimals or (second > 99 and are_related(first, second)))
            ):
                raise DataError(f"{item}; use a decimal point, or a space")
            elif first and is_usual(second) and not decimals:
                remark = Notice("comma read as a decimal mark", item)
                label = Label(label.tempi, line=label.line, how=label.how, remarks=[remark])
        except DataError as error:
            label = Label(error=error)
        yield label


def _pair(sheet: Sheet) -> tuple[int, int] | None:
    pair = sheet.values.size == 1 and WHOLE_PAIR.fullmatch(sheet.text.lines[0][1].strip())
    return (int(pair[1]), 0 if pair[2][0] == "0" else int(pair[2][:9])) if pair and len(pair[1]) < 9 else None


def _label(sheet: Sheet) -> Label:
    values, text, where = sheet.values, sheet.text, sheet.where()
    if tempi := [i for i, name in enumerate(sheet.names) if TEMPO_NAME.search(name)][:2]:
        weights = [i for i, name in enumerate(sheet.names) if _WEIGHT_NAME.search(name)][:2]
        values = values[:, tempi + weights * (len(tempi) == 2)]
        if values.shape == (1, 4):  # a strength for each tempo
            values = np.array([[*values[0, :2], values[0, 2] / (values[0, 2:].sum() or 1)]])
        elif len(tempi) == 2 and not weights and sheet.values.shape[1] == 3 and tempi == [0, 1]:
            values = sheet.values
    elif text.header[0] and not TEMPO_NAME.search(text.header[1]):
        raise text.fault(-1)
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
        return Label(stronger_first(numbers[0], numbers[1], None), line=line, how="two tempi")
    if len(numbers) == 2 and numbers[0] < POSSIBLE_BPM[0] and is_usual(numbers[1]) and len(values) == 1:
        return Label(Tempi(numbers[1]), line=line, how="a tempo, from column 2")  # after a time or an index
    return Label(Tempi(numbers[0]), line=line, how="a tempo")  # a second number is its confidence


def curve_label(sheet: Sheet, time: int, column: int) -> Label:
    """Each tempo holds until the next row, or for as long as the row says."""
    starts, tempi, path = sheet.times(time), sheet.values[:, column], sheet.text.path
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
