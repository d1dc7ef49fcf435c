"""Tables without a header, such as Marsyas's: a name and a tempo on each line."""

import itertools
import re
from collections.abc import Sequence

from ..files import without_audio_suffix
from .checks import is_usual
from .tempi import are_related
from .text import parse_number, parse_tempo

_NAME_THEN_TEMPO = re.compile(r"(?i)(\.\w{2,4}):? +([\d.]+)(?: ?bpm)?$")  # "a.wav: 120 BPM"

Cells = Sequence[Sequence[str]]


def holds_tempi(cells: Sequence[str]) -> bool:
    """Whether nearly all the filled cells are usual tempi, and do not merely count the rows."""
    found = [bpm for cell in cells if (bpm := parse_tempo(cell.strip("[]"))) != 0]
    counts = len(found) > 3 and all(a and b == a + 1 for a, b in itertools.pairwise(found))
    return not counts and sum(bool(bpm and is_usual(bpm)) for bpm in found) > 0.6 * len(found)


def split_at_spaces(lines: Sequence[str]) -> list[list[str]]:
    """A name may hold spaces, so only the numbers that end every line are columns, if that is safe."""
    lines = [_NAME_THEN_TEMPO.sub(r"\1 \2", line) for line in lines]
    words = [line.split() for line in lines if line]
    below = words[1:] or words  # the first line may be a header
    ends = (itertools.takewhile(lambda word: parse_tempo(word) is not None, row[:0:-1]) for row in below)
    if not (count := min((len(list(end)) for end in ends), default=0)):
        rows = [line.split(None, 1) for line in lines]  # the tempo may come first
        first = all(len(row) > 1 and parse_number(row[0]) for row in words)
        return rows if first and mostly_audio([row[-1] for row in words]) else []
    if len(words[0]) != count + 1 and any(parse_tempo(word) is None for word in words[0][-count:]):
        return []
    rows = [line.rsplit(None, count) for line in lines]
    names = [row[0] for row in rows if row and without_audio_suffix(row[0]) == row[0]]
    # Such a name may hold the tempo itself, or be columns with another separator.
    unsafe = sum(bool(re.search(r"[,;]$|[\s,;][1-9]\d\d?([.,]\d+)?([\s,;]|$)", name)) for name in names)
    return [] if 2 * unsafe > len(words) else rows


def column_of_names(header: Sequence[str], rows: Cells) -> list[int]:
    """The one column of audio files, whatever its header, or else the unnamed index that pandas writes."""
    columns = list(zip(header, *rows, strict=False))
    audio = [i for i, (_, *cells) in enumerate(columns) if mostly_audio(cells)]
    if audio or not rows or header[0] or _are_numbers(columns[0][1:]):
        return audio if len(audio) == 1 else []
    return [0]


def mostly_audio(names: Sequence[str]) -> bool:
    return 2 * sum(without_audio_suffix(name) != name for name in names) > sum(map(bool, names))


def inferred_header(rows: Cells) -> list[str] | None:
    """Each column is called by its number, except those that can only be the file, the tempi and the weight.

    None if these are no such rows. Where several columns could be the tempo, none is called so.
    """
    columns = list(itertools.zip_longest(*rows, fillvalue=""))
    numeric = [
        i for i, cells in enumerate(columns) if parse_tempo(cells[0]) is not None and _are_numbers(cells)
    ]
    texts = [i for i in range(len(columns)) if i not in numeric]
    file = max(
        texts,
        key=lambda i: (without_audio_suffix(columns[i][0]) != columns[i][0], len(set(columns[i]))),
        default=0,
    )
    numeric = [i for i in numeric if i != file and any(columns[i])]
    if not (tempi := [i for i in numeric if holds_tempi(columns[i])]):
        return None
    header = [str(number) for number in range(1, len(columns) + 1)]
    header[file] = "file"
    shares = [i for i in numeric if all(0 <= (parse_number(cell) or 0) <= 1 for cell in columns[i])]
    if len(tempi) == 2 and tempi[1] == tempi[0] + 1 and tempi[1] + 1 in shares:
        pairs = zip(*([parse_tempo(cell) or 0 for cell in columns[i]] for i in tempi), strict=True)
        if 3 * sum(are_related(*pair) for pair in pairs) > len(rows):
            header[tempi[0] : tempi[0] + 3] = "bpm", "second_bpm", "weight"
    # Whole numbers after a whole tempo may be its decimals, cut off at a comma.
    elif len(tempi) == 1 and not (
        tempi[0] + 1 in numeric and "".join(columns[tempi[0]] + columns[tempi[0] + 1]).isdigit()
    ):
        header[tempi[0]] = "bpm"
    return header


def _are_numbers(cells: Sequence[str]) -> bool:
    return sum(parse_tempo(cell) is not None for cell in cells) > 0.8 * len(cells)
