"""The rules that give one tempo to a track, the same for a label file, a table and a JAMS annotation."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ... import pulse
from ..corpus import DataError, Notice
from .checks import Times, checked_tempo, is_usual

ROUNDING_BPM = 0.5  # programs write the same tempo with and without its decimals
SAME_TEMPO = 0.02  # the share by which two sections may differ and be one tempo
METRICAL_RATIOS = (1.5, 2, 3, 4)
tracked_tempo, usual_intervals = pulse.tempo_of_beats, pulse.usual_intervals  # their released names


@dataclass(frozen=True)
class Tempi:
    """A tempo and perhaps a weaker second one; `weight` is the share of the first. 0 is no tempo."""

    bpm: float
    second_bpm: float | None = None
    weight: float | None = None


@dataclass(frozen=True)
class Label:
    """What one file or row says of a track, or the `error` in it. None is what it does not speak of.

    `line` is the tempo's, and `span` the part that was annotated with beats. `how` says how it was read,
    and `remarks` are what the user should know if it is used.
    """

    tempi: Tempi | None = None
    beats: Times | None = None
    line: int | None = None
    downbeats: Times | None = None
    span: tuple[float, float] | None = None
    error: DataError | None = None
    how: str = field(default="", compare=False)
    remarks: Sequence[Notice] = field(default=(), compare=False)


def by_strength(weighted: Iterable[tuple[float, float]]) -> Tempi:
    """The two strongest of some (tempo, strength) pairs. Of equals, the earlier counts."""
    ranked = sorted((pair for pair in weighted if pair[0]), key=lambda pair: -pair[1])
    if len(ranked) < 2:
        return Tempi(ranked[0][0] if ranked else 0.0)
    (first, strong), (second, weak) = ranked[:2]
    return Tempi(first, second, strong / (strong + weak) if strong else None)


def stronger_first(first: float, second: float, weight: float | None) -> Tempi:
    """MIREX's form, in which `weight` is the share of `first`. Without a weight, the first counts."""
    return by_strength([(first, weight or 0), (second, 0 if weight is None else 1 - weight)])


def are_related(first: float, second: float) -> bool:
    """Whether two tempi can be two metrical levels of one piece."""
    slow, fast = sorted([first, second])
    return slow > 0 and any(abs(fast - ratio * slow) <= 0.03 * fast for ratio in METRICAL_RATIOS)


def comma_pair(text: str) -> tuple[int, int] | None:
    """The two tempi that `120,60` would be, if it is not 120.6. After the comma of `98,05` there is none."""
    pair = re.fullmatch(r"(\d{1,8}),(\d{1,9})\d*", text.strip())
    return (int(pair[1]), 0 if pair[2][0] == "0" else int(pair[2])) if pair else None


def are_two_tempi(pairs: Collection[tuple[int, int]]) -> bool:
    """Whether all the comma pairs of a folder or a column can be two tempi, and most are related ones."""
    related = sum(are_related(*pair) for pair in pairs)
    return related > max(1, len(pairs) / 2) and all(is_usual(second) for _, second in pairs)


def agreed(versions: Sequence[Tempi]) -> Tempi | None:
    """The fullest of several statements of one track's tempo, or None if they contradict each other."""
    fullest = max(versions, key=lambda tempi: (tempi.second_bpm is not None, tempi.weight is not None))
    readings = [fullest]
    if fullest.second_bpm and fullest.weight == 0.5:  # a tie, which another statement may break
        readings.append(Tempi(fullest.second_bpm, fullest.bpm, 0.5))
    for reading in readings:
        if all(_fits(tempi, reading) for tempi in versions):
            exact = (tempi.bpm for tempi in (reading, *versions) if tempi.bpm % 1)
            bpm = next((bpm for bpm in exact if abs(bpm - reading.bpm) <= ROUNDING_BPM), reading.bpm)
            return replace(reading, bpm=bpm)
    return None


def _fits(tempi: Tempi, fullest: Tempi) -> bool:
    pairs = [(tempi.bpm, fullest.bpm), (tempi.second_bpm, fullest.second_bpm)]
    if tempi.weight == 0.5:
        pairs = list(zip(*(sorted([t.bpm, t.second_bpm or 0]) for t in (tempi, fullest)), strict=True))
    return all(a is None or abs(a - (b or 0)) <= ROUNDING_BPM for a, b in pairs)


def longest_lasting(sections: Iterable[tuple[Tempi, float]], where: str, notices: list[Notice]) -> Tempi:
    """The tempo whose sections, each given with its length in seconds, last longest together."""
    ordered = [section for section in sections if section[0].bpm > 0]
    if not ordered:
        return Tempi(0.0)
    bpms, seconds = np.array([(tempi.bpm, length) for tempi, length in ordered]).T
    seconds = seconds if seconds.any() else np.ones_like(seconds)
    order = np.argsort(bpms)
    below = np.append(0, np.cumsum(seconds[order]))
    low = np.searchsorted(bpms[order], bpms * (1 - SAME_TEMPO))
    high = np.searchsorted(bpms[order], bpms * (1 + SAME_TEMPO), "right")
    alike = abs(bpms / bpms[np.argmax(np.round(below[high] - below[low], 6))] - 1) <= SAME_TEMPO
    middle = np.quantile(bpms[alike], 0.5, weights=seconds[alike], method="inverted_cdf")
    if not alike.all():
        share = seconds[alike].sum() / seconds.sum()
        span = f"from {bpms.min():g} to {bpms.max():g} BPM"
        notices.append(
            Notice("tempo that changes", f"{where}: {span}; used {middle:g}, for {share:.0%} of it")
        )
    return max((section for section in ordered if section[0].bpm == middle), key=lambda s: s[1])[0]


def checked_tempi(tempi: Tempi, where: str, notices: list[Notice] | None = None) -> Tempi:
    checked_tempo(tempi.bpm, where, notices)
    if tempi.second_bpm is not None:
        checked_tempo(tempi.second_bpm, where)
    return tempi


def tapped_tempo(taps: Sequence[float]) -> float:
    """Alonso's own rule: the mean interval, here without missed and doubled taps."""
    return 60 / float(usual_intervals(taps).mean())


def median_tempo(beats: Sequence[float]) -> float:
    """From the median interval, for the label versions whose published tempi are defined that way."""
    return 60 / float(np.median(np.diff(beats)))
