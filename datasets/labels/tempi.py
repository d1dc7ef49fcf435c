"""The rules that give one tempo to a track, the same for a label file, a table and a JAMS annotation."""

import itertools
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..corpus import Notice
from .text import checked_reference

ROUNDING_BPM = 0.5  # programs write the same tempo with and without its decimals
SAME_TEMPO = 0.02  # the share by which two sections may differ and be one tempo


@dataclass(frozen=True)
class Tempi:
    """A tempo and perhaps a weaker second one; `weight` is the share of the first. 0 is no tempo."""

    bpm: float
    second_bpm: float | None = None
    weight: float | None = None


@dataclass(frozen=True)
class Label:
    """What one file says of a track. None is what it does not speak of; `line` is the tempo's."""

    tempi: Tempi | None = None
    beats: tuple[float, ...] | None = None
    line: int | None = None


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
    alike = max((abs(bpms / bpm - 1) <= SAME_TEMPO for bpm in bpms), key=lambda mask: seconds[mask].sum())
    middle = np.quantile(bpms[alike], 0.5, weights=seconds[alike], method="inverted_cdf")
    if not alike.all():
        share = seconds[alike].sum() / seconds.sum()
        span = f"from {bpms.min():g} to {bpms.max():g} BPM"
        notices.append(
            Notice("tempo that changes", f"{where}: {span}; used {middle:g}, for {share:.0%} of it")
        )
    return max((section for section in ordered if section[0].bpm == middle), key=lambda s: s[1])[0]


def checked_tempi(tempi: Tempi, where: str) -> Tempi:
    """`tempi`, if they can be a reference."""
    for bpm in (tempi.bpm, tempi.second_bpm):
        if bpm is not None:
            checked_reference(bpm, f"{bpm:g}", where)
    return tempi


def median_tempo(beats: Sequence[float]) -> float:
    """From the median interval, as the published datasets define the tempo of their beats."""
    return 60 / statistics.median(b - a for a, b in itertools.pairwise(beats))


def tapped_tempo(taps: Sequence[float]) -> float:
    """From the mean interval, in which a hand's jitter cancels, leaving out missed and doubled taps."""
    return 60 / statistics.fmean(usual_intervals(taps))


def tracked_tempo(beats: Sequence[float]) -> float:
    """The prevailing tempo of a tracker's beats.

    They lie on a grid of 10 to 23 ms, which puts their median interval off by up to 3.5%, and a mean of
    all would blend a change of tempo in. So averages of four intervals are used, where near their median.
    """
    intervals = usual_intervals(beats)
    width = min(4, len(intervals))
    bars = np.convolve(intervals, np.full(width, 1 / width), "valid").tolist()
    return 60 / statistics.fmean(_near_median(bars, 0.05))


def usual_intervals(beats: Sequence[float]) -> list[float]:
    """The intervals between beats, without those of a missed or doubled one."""
    return _near_median([b - a for a, b in itertools.pairwise(beats)], 0.3)


def _near_median(values: list[float], share: float) -> list[float]:
    usual = statistics.median_low(values)
    return [value for value in values if abs(value / usual - 1) < share]
