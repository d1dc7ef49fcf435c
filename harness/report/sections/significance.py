"""Which pairs of runs differ by more than chance."""

from collections.abc import Iterator

import numpy as np

from ....metrics import Protocol
from ...records.run import counted
from ...records.table import Cell, Table
from ..analysis.comparison import BOTH, Comparison
from ..analysis.naming import listed
from ..analysis.significance import ALPHA, corrected_p_values
from .blocks import Block, Material, Part
from .wording import name_of_test

MOST_CLAIMS = 3  # in one sentence


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    if len(comparison.entries) > 1:
        yield Part("Every pair's p-value", [part for p in BOTH for part in significance(comparison, p)])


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
        f"The p-values ({name_of_test(comparison.entries)}) are Holm-corrected over "
        f"{counted(len(labels) * (len(labels) - 1) // 2, 'pair')}. A column's number is that of a row. "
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
    ending = "The table has the rest." if len(claims) > MOST_CLAIMS else "No other difference is significant."
    return f"In {protocol.title}, {'; '.join(claims[:MOST_CLAIMS])}. {ending}", table
