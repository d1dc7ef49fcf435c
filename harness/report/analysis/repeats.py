"""The scores of a method that ran several times, as with several seeds."""

from collections.abc import Sequence

import numpy as np

from ....metrics import Protocol
from ...records.prediction import Prediction
from ...records.scoring import Scores, mean
from ...records.table import Rate


class RepeatedScores(Scores):
    """Means over `repeats`, on the tracks that each has: a repeat never counts as further tracks.

    `predictions` and `estimate` are the first repeat's, and `count` is the sum over all.
    """

    def __init__(self, repeats: Sequence[Scores], genre_order: Sequence[str] = ()) -> None:
        super().__init__(repeats[0].predictions, genre_order)
        self.repeats = repeats
        self.beats = np.mean([own.beats for own in repeats], axis=0)
        self.downbeats = np.mean([own.downbeats for own in repeats], axis=0)
        self.p_scores = np.mean([own.p_scores for own in repeats], axis=0)
        self.seconds = mean(np.array([own.seconds for own in repeats], float))

    def hits(self, protocol: Protocol) -> np.ndarray:
        """For each track, the share of the repeats that get it right."""
        return all_hits(self, protocol).mean(axis=0)

    def rate(self, protocol: Protocol, mask: np.ndarray | None = None, interval: bool = False) -> Rate:
        return Rate.of(all_hits(self, protocol)[:, self.everything if mask is None else mask], interval)

    def count(self, status: str) -> int:
        return sum(own.count(status) for own in self.repeats)


def scores_of(repeats: Sequence[Sequence[Prediction]], genre_order: Sequence[str] = ()) -> Scores:
    """From the predictions of each repeat, of which there may be just one."""
    own = [Scores(predictions, genre_order) for predictions in repeats]
    return own[0] if len(own) == 1 else RepeatedScores(own, genre_order)


def each_repeat(scores: Scores) -> Sequence[Scores]:
    return scores.repeats if isinstance(scores, RepeatedScores) else [scores]


def all_hits(scores: Scores, protocol: Protocol) -> np.ndarray:
    """Of shape (repeats, tracks)."""
    return np.array([own.hits(protocol) for own in each_repeat(scores)])


def all_estimates(scores: Scores) -> np.ndarray:
    """Of shape (repeats, tracks)."""
    return np.array([own.estimate for own in each_repeat(scores)])
