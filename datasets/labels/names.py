"""The tempo in a file's name."""

import re

from ..corpus import DataError, Notice
from .text import checked_reference, parse_number

_JOINED = r"(0?(?:[1-9]\d\d|[2-9]\d)(?:[.,]\d+)?)"
# A number set apart from "bpm" may be a track number, so it must be 30 or more with no leading zero.
_APART = r"((?:[1-9]\d\d|[3-9]\d)(?:[.,]\d+)?)"
NAME_PATTERN = (
    rf"(?i)(?<!\d){_JOINED}bpm|(?<!\d){_APART}[ _-](?=bpm(?!\d))|bpm{_JOINED}(?!\d)|bpm[ _=-]{_APART}(?!\d)"
)

USUAL_BPM = range(60, 251)
# Two numbers before "bpm": a tempo whose decimal point a web site replaced, a range, or an index and a tempo.
_TWO_NUMBERS = re.compile(
    r"(?i)(?P<counter>(?:track|take|vol|part|(?<![a-z])n[or]|#)[ _.-]?)?(?<!\d)(?P<whole>[1-9]\d\d?)"
    r"(?P<mark>[ _.,-]|pt?|[ _-]?(?:to|[~\u2013])[ _-]?)(?P<rest>\d+)(?=[ _-]?bpm(?!\d))"
)
_POINT_AFTER = re.compile(r"(?i)((?<!\d)bpm[ _=-]?[1-9]\d\d?)pt?(?=\d)")
_RANGE_AFTER = re.compile(r"(?i)(?<!\d)bpm[ _=-]?(\d+)(?:-|[ _-]?(?:to|[~\u2013])[ _-]?)([1-9]\d+)")


def check_pattern(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise ValueError(f"pattern must be a regular expression, but {pattern!r} has {error.msg}") from None
    if not groups:
        raise ValueError(rf"pattern must put the tempo in a group, like (\d+)bpm, but {pattern!r} has none")


def tempo_in_name(name: str, pattern: str, notices: list[Notice] | None = None) -> float:
    """The tempo in the first group of `pattern` that matches. The default one minds the number beside it."""
    spelt = _with_decimal_points(name) if pattern == NAME_PATTERN else name
    written = {next(filter(None, match.groups()), "") for match in re.finditer(pattern, spelt)}
    tempi = {checked_reference(parse_number(text), text, "its name") for text in sorted(written)}
    if len(tempi) != 1:
        raise DataError(f"its name holds {'several tempi' if tempi else 'no tempo'}")
    bpm = tempi.pop()
    if spelt != name and notices is not None:
        notices.append(Notice("name with two numbers before its bpm", f"{name}: read as {bpm:g}"))
    return bpm


def _with_decimal_points(name: str) -> str:
    for match in _RANGE_AFTER.finditer(name):
        if _is_range(int(match[1]), int(match[2])):
            raise _ambiguous(match[0], "a range")
    return _TWO_NUMBERS.sub(_one_number, _POINT_AFTER.sub(r"\1.", name))


def _one_number(match: re.Match[str]) -> str:
    """The two numbers as one decimal, or as they are if the second is the tempo."""
    whole, mark, rest = int(match["whole"]), match["mark"].lower(), match["rest"]
    written, decimal = f"{whole}{mark}{rest}", f"{whole}.{rest}"
    could_be_tempo = int(rest) in USUAL_BPM and len(rest) <= 3
    if mark in (".", ","):
        if 20 <= whole < USUAL_BPM.start and could_be_tempo:
            raise _ambiguous(written, f"{decimal} or {int(rest)}")
        return match[0]
    if mark in ("p", "pt"):
        return decimal if (whole >= 20 and not could_be_tempo) or whole in USUAL_BPM else match[0]
    if (match["counter"] and could_be_tempo) or not 40 <= whole < USUAL_BPM.stop:
        return match[0]
    if mark not in (" ", "_") and _is_range(whole, int(rest)) and (whole in USUAL_BPM or mark != "-"):
        raise _ambiguous(written, f"a range or {int(rest)}")
    if could_be_tempo and (len(rest) == 3 or whole not in USUAL_BPM):
        return match[0]
    if could_be_tempo or match["counter"] or whole not in USUAL_BPM or 250 < int(rest) <= 300:
        raise _ambiguous(written, f"{decimal} or {int(rest)}")
    return decimal


def _is_range(low: int, high: int) -> bool:
    return low < high <= 2 * low


def _ambiguous(written: str, readings: str) -> DataError:
    return DataError(
        f"its name holds {written!r}, which may be {readings}; rename it, or set dataset.pattern"
    )
