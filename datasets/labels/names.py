"""The tempo in a file's name."""

import re

from ..corpus import DataError, Notice
from .checks import checked_tempo
from .text import parse_number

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
    r"(?P<mark>[ _.,-]|pt?)(?P<rest>\d+)(?=[ _-]?bpm(?!\d))"
)
# After "bpm", a second number of one or two digits is the tempo's decimals, unless it counts something.
_POINT_AFTER = re.compile(
    r"(?i)((?<!\d)bpm[ _=-]?[1-9]\d\d?)(?:pt?(?=\d)|[_-](?=[1-9]\d?(?![a-z\d]|[_-]\d|[ _-](?:bar|beat|bit))))"
)
_EITHER = r"(?:[ _-]?(?:to|or|and|vs\.?|[~&+/\u2013\u2014])[ _-]?|[ _]-[ _]|, )"
_NUMBER = r"([1-9]\d\d?(?:\.\d+)?)"
_CHOICES = (
    re.compile(rf"(?i)(?<![\d.]){_NUMBER}({_EITHER}){_NUMBER}[ _-]?bpm(?!\d)"),
    re.compile(rf"(?i)(?<!\d)bpm[ _=-]?{_NUMBER}({_EITHER}|[_-]){_NUMBER}(?![\da-z])"),
    re.compile(rf"(?i)(?<![\d.]){_NUMBER}[ _-]?bpm([ _-](?:to|or)[ _-]){_NUMBER}(?![\da-z])"),
)
# In "172 BPM 32 beats", the number after "bpm" is a count, or no usual tempo.
_COUNT_AFTER = re.compile(
    r"(?i)(?<!\d)(?P<tempo>(?P<whole>\d+)(?:[.,]\d+)?[ _-]?bpm)[ _-](?P<count>\d+(?:[.,]\d+)?)"
    r"(?P<unit>(?![ _-]?bpm)[a-z]|[ _-](?:bar|beat|bit|k|hz|sec|min))?"
)


def check_pattern(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except re.error as error:
        raise ValueError(f"pattern must be a regular expression, but {pattern!r} has {error.msg}") from None
    if not groups:
        raise ValueError(rf"pattern must put the tempo in a group, like (\d+)bpm, but {pattern!r} has none")


def tempo_in_name(name: str, pattern: str, notices: list[Notice] | None = None) -> float:
    """The tempo in the first group of `pattern` that matches. The default one minds the number beside it."""
    plain = _COUNT_AFTER.sub(_without_count, name) if pattern == NAME_PATTERN else name
    spelt = _with_decimal_points(plain) if pattern == NAME_PATTERN else name
    written = {next(filter(None, match.groups()), "") for match in re.finditer(pattern, spelt)}
    tempi = {checked_tempo(parse_number(text), f"the name {name}", notices, text) for text in sorted(written)}
    if len(tempi) != 1:
        raise DataError(f"its name holds {'several tempi' if tempi else 'no tempo'}")
    bpm = tempi.pop()
    if notices is not None and pattern == NAME_PATTERN and (spelt != plain or _may_end_a_range(name, bpm)):
        notices.append(Notice("name with two numbers beside its bpm", f"{name}: read as {bpm:g}"))
    return bpm


def _may_end_a_range(name: str, bpm: float) -> bool:
    """Whether the tempo follows its half, or a slower tempo and a short word like "to" in any language."""
    found = re.search(rf"(?<![\d.])(\d+(?:\.\d+)?)[ _-]([^\W\d_]{{1,4}}[ _-])?{bpm:g}(?!\d)", name)
    if not found:
        return False
    first = float(found[1])
    return 2 * first == bpm or bool(found[2] and int(first) in USUAL_BPM and _is_range(first, bpm))


def _without_count(match: re.Match[str]) -> str:
    count = parse_number(match["count"]) or 0
    counts = match["unit"] or (int(match["whole"]) in USUAL_BPM and int(count) not in USUAL_BPM)
    if not counts or int(match["whole"]) < 30:
        return match[0]
    return f"{match['tempo']} x{match['count']}{match['unit'] or ''}"  # the x parts it from "bpm"


def _with_decimal_points(name: str) -> str:
    for match in (match for choice in _CHOICES for match in choice.finditer(name)):
        first, mark, second = float(match[1]), match[2], float(match[3])
        # A dash also follows a track number, so it must stand between tempi that belong together.
        related = _is_range(first, second) or first == 2 * second
        if min(first, second) >= 40 and (mark.strip(" _-") or (related and first in USUAL_BPM)):
            raise _ambiguous(match[0], "a range or two tempi")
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
    if mark == "-" and _is_range(whole, int(rest)) and whole in USUAL_BPM:
        raise _ambiguous(written, f"a range or {int(rest)}")
    if could_be_tempo and (len(rest) == 3 or whole not in USUAL_BPM):
        return match[0]
    if could_be_tempo or match["counter"] or whole not in USUAL_BPM or 250 < int(rest) <= 300:
        raise _ambiguous(written, f"{decimal} or {int(rest)}")
    return decimal


def _is_range(low: float, high: float) -> bool:
    return low < high <= 2 * low


def _ambiguous(written: str, readings: str) -> DataError:
    return DataError(
        f"its name holds {written!r}, which may be {readings}; rename it, or set dataset.pattern"
    )
