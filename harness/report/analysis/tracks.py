"""The tracks one by one: each run's answer, its kind of error, and labels that look wrong."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ....datasets import Track
from ....metrics import beats_against_label, consensus_against_label, error_kind, is_metrical_relative
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.scoring import genre_title
from .comparison import Comparison
from .identity import repeats_of
from .repeats import each_repeat
from .settings import ESTIMATOR_KEYS, algo_settings


@dataclass(frozen=True)
class Doubt:
    """The evidence against a label: the tempo of its own beats, and one on which the methods agree."""

    beats_bpm: float | None
    consensus_bpm: float | None

    def __str__(self) -> str:
        reasons = [
            self.beats_bpm and f"its own beats run at {self.beats_bpm:.1f} BPM",
            self.consensus_bpm and f"the methods agree on {self.consensus_bpm:.1f} BPM, no metrical relative",
        ]
        return "; ".join(reason for reason in reasons if isinstance(reason, str))


@dataclass(frozen=True)
class TrackList:
    """A row is: id, genre, reference, any consensus against it, and each run's estimate and its kind.

    `doubts` are by row. A consensus alone is no doubt: methods share their octave errors.
    """

    labels: list[str]
    rows: list[tuple[str, str, float, float | None, list[tuple[float | None, str]]]]
    doubts: Mapping[int, Doubt] = field(default_factory=dict)

    @property
    def suspects(self) -> int:
        return len(self.doubts)

    @property
    def reasons(self) -> dict[int, str]:
        return {row: str(doubt) for row, doubt in self.doubts.items()}


def track_list(comparison: Comparison) -> TrackList:
    """Each repeat has a column of its own."""
    columns = [
        (f"{entry.label}, repeat {run.request.repeat}" if scores is not entry.scores else entry.label, scores)
        for entry in comparison.entries
        for run, scores in zip(repeats_of(entry.run), each_repeat(entry.scores), strict=True)
    ]
    estimates = np.array([scores.estimate for _, scores in columns]).T
    kinds = error_kind(comparison.reference[:, None], estimates).tolist()
    votes = np.array([comparison.entries[i].scores.estimate for i in _voters(comparison)])
    votes = votes.reshape(-1, len(estimates)).T
    # Only where most voters miss a label can they agree against it.
    disputed = 2 * (~ACCURACY1.hits(comparison.reference[:, None], votes)).sum(axis=1) > votes.shape[1]
    rows, doubts = [], {}
    for i, prediction in enumerate(comparison.first.predictions):
        track = prediction.track
        consensus = consensus_against_label(track.bpm, votes[i].tolist()) if disputed[i] else np.nan
        cells = [
            (_rounded(bpm), "failed" if scores.predictions[i].outcome.error else sys.intern(kind))
            for (_, scores), bpm, kind in zip(columns, estimates[i].tolist(), kinds[i], strict=True)
        ]
        rows.append((track.id, genre_title(track.genre), round(track.bpm, 2), _rounded(consensus), cells))
        # What methods make of degraded audio says nothing about a label.
        if not comparison.degraded and (doubt := _doubt(track, consensus)):
            doubts[i] = doubt
    return TrackList([label for label, _ in columns], rows, doubts)


def _doubt(track: Track, consensus: float) -> Doubt | None:
    """Where listeners gave two tempi, the evidence must be against both."""
    if not track.beats and math.isnan(consensus):
        return None
    labels = [bpm for bpm in (track.bpm, track.second_bpm) if bpm]
    beats = float(np.max([beats_against_label(bpm, track.beats or ()) for bpm in labels]))
    if not np.isnan(consensus) and is_metrical_relative(labels, consensus).any():
        consensus = np.nan
    return None if np.isnan([beats, consensus]).all() else Doubt(_rounded(beats), _rounded(consensus))


def hardest(comparison: Comparison) -> list[int]:
    """The tracks that most runs miss, by position: first those that fewest pass under Accuracy2."""
    entries = [comparison.entries[i] for i in _voters(comparison)] or comparison.entries
    exact, related = (np.mean([e.scores.hits(p) for e in entries], axis=0) for p in (ACCURACY1, ACCURACY2))
    return [i for i in np.lexsort((exact, related)).tolist() if exact[i] < 0.5]


def _voters(comparison: Comparison) -> list[int]:
    """The best run of each distinct method: twenty settings of one algorithm are not twenty opinions."""
    voters: dict[tuple[object, ...], int] = {}
    for i, entry in enumerate(comparison.entries):
        algo, config = entry.run.request.algo, algo_settings(entry.run.request)
        if algo in ("librosa", "librosa_beats"):  # its beat tracker starts from its tempo estimator
            voters.setdefault(("librosa",), i)
        elif algo != "constant":
            voters.setdefault(tuple(str(config.get(key)) for key in ("_target_", *ESTIMATOR_KEYS)), i)
    return list(voters.values())


def _rounded(bpm: float) -> float | None:
    return None if math.isnan(bpm) else round(bpm, 2)
