"""Which differences between runs are more than chance."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...metrics import Protocol, holm, least_significant_lead, letter_groups, mcnemar_p
from ..records.run import counted
from ..records.table import Cell, Table
from .comparison import Comparison
from .naming import listed

ALPHA = 0.05
TELLING_LEAD = 0.25  # a set that needs a lead of this share of its tracks is too small to tell


def corrected_p_values(comparison: Comparison, protocol: Protocol) -> np.ndarray:
    """A symmetric matrix. The family is every pair of runs, under this one protocol."""
    hits = [entry.scores.hits(protocol) for entry in comparison.entries]
    matrix = np.ones((len(hits), len(hits)))
    matrix[np.triu_indices(len(hits), 1)] = holm(
        [mcnemar_p(a, b) for a, b in itertools.combinations(hits, 2)]
    )
    return np.minimum(matrix, matrix.T)


def significance(comparison: Comparison, protocol: Protocol) -> tuple[str, Table]:
    """The findings in a sentence, and as a matrix."""
    labels = [entry.label for entry in comparison.entries]
    p_values = corrected_p_values(comparison, protocol)
    hits = np.array([entry.scores.rate(protocol).hits for entry in comparison.entries])
    wins = (p_values < ALPHA) & (hits[:, None] > hits)

    def cell(i: int, j: int) -> Cell:
        p = "< 0.001" if p_values[i, j] < 0.001 else f"{p_values[i, j]:.3f}"
        return None if i == j else f"better, {p}" if wins[i, j] else f"worse, {p}" if wins[j, i] else p

    everyone = range(len(labels))
    rows = [[f"{i + 1}. {labels[i]}", *(cell(i, j) for j in everyone)] for i in everyone]
    note = (
        f"McNemar's exact test, Holm-corrected over {counted(len(labels) * (len(labels) - 1) // 2, 'pair')}. "
        f"A row is called better or worse than a column where p is below {ALPHA}."
    )
    columns = ["Run", *(str(i + 1) for i in everyone)]
    table = Table(
        f"significance_{protocol.metric}", f"p-values, {protocol.title}", comparison.data, columns, rows, note
    )
    winners_over: dict[str, list[str]] = {}
    for i in np.argsort(-hits, kind="stable"):
        if wins[i].any():
            beaten = listed([labels[j] for j in np.flatnonzero(wins[i])])
            winners_over.setdefault(beaten, []).append(labels[i])
    claims = [
        f"{listed(winners)} {'is' if len(winners) == 1 else 'are'} significantly better than {losers}"
        for losers, winners in winners_over.items()
    ]
    if not claims:
        return (
            f"In {protocol.title}, no difference is significant on these tracks.",
            table,
        )
    ending = "The matrix has the rest." if len(claims) > 6 else "No other difference is significant."
    return f"In {protocol.title}, {'; '.join(claims[:6])}. {ending}", table


@dataclass(frozen=True)
class Standing:
    """A comparison's runs under one measure: the hits of each, and which pairs differ significantly."""

    hits: list[np.ndarray]
    differs: np.ndarray

    @classmethod
    def of(cls, comparison: Comparison, protocol: Protocol) -> Standing:
        hits = [entry.scores.hits(protocol) for entry in comparison.entries]
        return cls(hits, corrected_p_values(comparison, protocol) < ALPHA)

    @cached_property
    def order(self) -> np.ndarray:
        return np.argsort([-hits.sum() for hits in self.hits], kind="stable")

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
    need = "no lead could" if lead > tracks else f"no lead under {100 * lead / tracks:.0f} points could"
    size = f"{counted(tracks, 'track')} and {runs} runs"
    return f"With {size}, this set is too small to tell: {need} be significant."
