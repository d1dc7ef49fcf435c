"""Dixon 1999, section 5: from onset times to a tempo for each window."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..compiled import kernel
from ..estimate import WindowTempo
from ..parameters import below, between, non_negative, positive, require

RANGE_LEEWAY = 1.01  # music exactly at a limit is measured to either side of it
OTHER_LEVELS = (2, 1 / 2, 3, 1 / 3)


@dataclass(frozen=True)
class Induction:
    """The classes of inter-onset intervals in one window, and their scores."""

    window_seconds: float = 8.0
    hop_seconds: float = 1.0
    ioi_limit_seconds: float = 2.5
    resolution_seconds: float = 0.04
    disagreement_weight: float = 1.0
    multiple_weight: float = 1.0
    submultiple_weight: float = 1.0
    min_bpm: float = 60.0
    max_bpm: float = 200.0

    def __post_init__(self) -> None:
        positive(self, "window_seconds", "ioi_limit_seconds", "resolution_seconds", "min_bpm", "max_bpm")
        below(self, "min_bpm", "max_bpm")
        longest, shortest = 60 / self.min_bpm, 60 / self.max_bpm
        for name in ("window_seconds", "ioi_limit_seconds"):
            require(self, name, getattr(self, name) > longest, f"above the period of min_bpm ({longest:g} s)")
        expected = f"below half the period of max_bpm ({shortest / 2:g} s)"
        require(self, "resolution_seconds", self.resolution_seconds < shortest / 2, expected)
        between(self, "hop_seconds", 0.01, self.window_seconds)
        between(self, "disagreement_weight", 0, 2)
        non_negative(self, "multiple_weight", "submultiple_weight")


@dataclass(frozen=True)
class Continuity:
    """The constraint that the tempo changes little from window to window."""

    memory_windows: int = 15
    tolerance: float = 0.04

    def __post_init__(self) -> None:
        between(self, "memory_windows", 0, 1000)
        between(self, "tolerance", 0, 0.25)


@dataclass(frozen=True)
class Ranking:
    """The tempi of one window's classes within the tempo range, best first."""

    start: float
    end: float
    bpm: np.ndarray
    scores: np.ndarray


def window_bounds(seconds: float, induction: Induction) -> list[tuple[float, float]]:
    """Windows a hop apart, and a last one that ends with the track. A shorter track is one window."""
    size = min(induction.window_seconds, seconds)
    starts = [*np.arange(0, seconds - size, induction.hop_seconds).tolist(), seconds - size]
    return [(start, start + size) for start in starts]


def onsets_between(onsets: np.ndarray, start: float, end: float) -> np.ndarray:
    return onsets[onsets.searchsorted(start) : onsets.searchsorted(end)]


def rank_classes(onsets: np.ndarray, start: float, end: float, induction: Induction) -> Ranking:
    """One window's candidates for the tempo, without context."""
    resolution = induction.resolution_seconds
    averages, sizes, spreads = generate_classes(
        onsets_between(onsets, start, end), induction.ioi_limit_seconds, resolution
    )
    own = class_scores(sizes, spreads, induction)
    multiples = related_classes(averages, resolution)
    scores = adjusted_scores(own, multiples, induction)
    bpm = 60 / inter_beat_intervals(averages, own, multiples)
    order = np.argsort(-scores, kind="stable")
    in_range = (bpm >= induction.min_bpm / RANGE_LEEWAY) & (bpm <= induction.max_bpm * RANGE_LEEWAY)
    order = order[in_range[order]]
    return Ranking(start, end, bpm[order], scores[order])


def generate_classes(
    onsets: np.ndarray, ioi_limit: float, resolution: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Generate_Classes: each class's average, size and standard deviation, in order of creation."""
    reached = onsets.searchsorted(onsets + 1.01 * ioi_limit, "right") - np.arange(len(onsets))
    averages, sizes, squares = np.zeros((3, reached.sum()))  # there are no more classes than pairs of onsets
    onsets = np.ascontiguousarray(onsets, float)
    count = _generate_classes(onsets, float(ioi_limit), float(resolution), averages, sizes, squares)
    return averages[:count], sizes[:count], np.sqrt(squares[:count] / sizes[:count])


@kernel("f8[::1], f8, f8, f8[::1], f8[::1], f8[::1]")
def _generate_classes(
    onsets: np.ndarray,
    ioi_limit: float,
    resolution: float,
    averages: np.ndarray,
    sizes: np.ndarray,
    squares: np.ndarray,
) -> int:
    """The paper's listing. It is compiled because each step depends on the last, which numpy cannot do."""
    count = 0
    for first in range(len(onsets)):
        for second in range(first + 1, len(onsets)):
            interval = onsets[second] - onsets[first]
            if interval >= ioi_limit:
                break
            chosen, distance = count, resolution
            for n in range(count):
                if abs(averages[n] - interval) < distance:
                    chosen, distance = n, abs(averages[n] - interval)
            if chosen == count:
                count += 1
            sizes[chosen] += 1
            deviation = interval - averages[chosen]
            averages[chosen] += deviation / sizes[chosen]
            squares[chosen] += deviation * (interval - averages[chosen])
    return count


def class_scores(sizes: np.ndarray, spreads: np.ndarray, induction: Induction) -> np.ndarray:
    """The number of intervals in each class, times their agreement."""
    disagreement = induction.disagreement_weight * spreads / induction.resolution_seconds
    return sizes * np.maximum(1 - disagreement, 1e-3)  # a class that has drifted far still has an average


def related_classes(averages: np.ndarray, resolution: float) -> np.ndarray:
    """At [i, j], the n of 2 or more for which class j is n times class i, within the resolution; else 0."""
    n = np.rint(averages / averages[:, None])
    return n * ((n >= 2) & (np.abs(averages - n * averages[:, None]) < resolution))


def adjusted_scores(scores: np.ndarray, multiples: np.ndarray, induction: Induction) -> np.ndarray:
    """Each class gains 1/n of the score of a class n times as long, or n times as short."""
    shares = np.reciprocal(multiples, out=np.zeros(multiples.shape), where=multiples > 0, dtype=float)
    return (
        scores + induction.multiple_weight * shares @ scores + induction.submultiple_weight * scores @ shares
    )


def inter_beat_intervals(averages: np.ndarray, scores: np.ndarray, multiples: np.ndarray) -> np.ndarray:
    """For each class, the interval that best fits it and its multiples: least squares, weighted by score."""
    weighted = scores * averages
    return (weighted + multiples @ weighted) / (scores + multiples**2 @ scores)


def continuous_tempi(rankings: Iterable[Ranking], continuity: Continuity) -> list[WindowTempo]:
    """Each window's best class that continues the established tempo, or that tempo if none does.

    The established tempo drifts with the windows that confirm it. Another replaces it only when more of the
    remembered windows confirm that one. A window is compared with earlier ones only.
    """
    # Only uncorrected values confirm a tempo: corrected ones would confirm a wrong one for ever.
    recent: deque[float] = deque(maxlen=continuity.memory_windows + 1)  # the latest first
    tolerance, established, windows = continuity.tolerance, 0.0, []
    for ranking in rankings:
        if not len(ranking.bpm):
            continue
        recent.appendleft(local := float(ranking.bpm[0]))
        established, confirmed = followed(established or local, [local], tolerance)
        if (
            not confirmed
            and followed(local, recent, tolerance)[1] > followed(established, recent, tolerance)[1]
        ):
            established = local
        continuing = ranking.bpm[np.abs(ranking.bpm - established) <= tolerance * established]
        bpm = float(continuing[0]) if len(continuing) else established
        windows.append(WindowTempo(ranking.start, ranking.end, bpm, local))
    return windows


def followed(bpm: float, local: Iterable[float], tolerance: float) -> tuple[float, int]:
    """Where a tempo has drifted to after some windows, and how many of them confirmed it.

    A window at another metrical level shows the drift, but is no confirmation.
    """
    confirmations = 0
    for found in local:
        for level in (1, *OTHER_LEVELS):
            if abs(found / level - bpm) <= tolerance * bpm:
                bpm, confirmations = found / level, confirmations + (level == 1)
                break
    return bpm, confirmations
