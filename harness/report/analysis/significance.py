"""Which differences between runs are more than chance."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....metrics import Protocol, holm, least_significant_lead, letter_groups, repeated_p
from ...records.run import counted
from .comparison import Comparison
from .repeats import all_hits

ALPHA = 0.05
TELLING_LEAD = 0.25  # a set that needs a lead of this share of its tracks is too small to tell


def corrected_p_values(comparison: Comparison, protocol: Protocol) -> np.ndarray:
    """A symmetric matrix. The family is every pair of runs, under this one protocol."""
    hits = [all_hits(entry.scores, protocol) for entry in comparison.entries]
    matrix = np.ones((len(hits), len(hits)))
    matrix[np.triu_indices(len(hits), 1)] = holm(
        [repeated_p(a, b) for a, b in itertools.combinations(hits, 2)]
    )
    return np.minimum(matrix, matrix.T)


@dataclass(frozen=True)
class Standing:
    """A comparison's runs under one measure: each one's hits by repeat, and which pairs differ."""

    hits: list[np.ndarray]
    differs: np.ndarray

    @classmethod
    def of(cls, comparison: Comparison, protocol: Protocol) -> Standing:
        hits = [all_hits(entry.scores, protocol) for entry in comparison.entries]
        return cls(hits, corrected_p_values(comparison, protocol) < ALPHA)

    @cached_property
    def order(self) -> np.ndarray:
        return np.argsort([-hits.sum() / len(hits) for hits in self.hits], kind="stable")

    @property
    def leader(self) -> int:
        """The position of the best run, or of the first of those that tie."""
        return int(self.order[0])

    @property
    def behind(self) -> np.ndarray:
        """Which runs are significantly worse than the leader."""
        return self.differs[self.leader]

    @property
    def letters(self) -> list[str]:
        ranked = letter_groups(self.differs[np.ix_(self.order, self.order)])
        return [ranked[rank] for rank in np.argsort(self.order)]


def too_small(comparison: Comparison) -> str:
    """A sentence if only a very large difference could be significant on these tracks; otherwise empty."""
    runs, tracks = len(comparison.entries), len(comparison.reference)
    if runs < 2 or (lead := least_significant_lead(runs * (runs - 1) // 2, ALPHA)) < TELLING_LEAD * tracks:
        return ""
    size = f"With {counted(tracks, 'track')} and {runs} runs"
    if lead > tracks:
        return f"{size}, this set is too small to tell: no lead could be significant."
    return f"{size}, only a lead of about {100 * lead / tracks:.0f} points or more can be significant."
