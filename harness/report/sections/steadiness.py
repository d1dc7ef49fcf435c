"""Accuracy against how steady each track's tempo is."""

from collections.abc import Iterator

import numpy as np

from ....metrics.accuracy import ACCURACY2
from ...records.table import Cell, Table, number
from ..analysis.comparison import BOTH, Comparison, Entry
from ..analysis.steadiness import NAMES, UNSTEADY, steadiness_groups
from .blocks import Block, Curves, Material, Part
from .wording import repeats_sentence, sentences

MEASURE = "coefficient of variation of the beat intervals"


def blocks(comparison: Comparison, material: Material) -> Iterator[Block]:
    groups = steadiness_groups([p.track for p in comparison.first.predictions])
    if not groups:
        return
    with_beats = np.array([*groups.values()]).sum(axis=0) > 0
    unsteady = groups[NAMES[-1]] if NAMES[-1] in groups else np.zeros(len(with_beats), bool)
    parts: list[Block] = [
        "One tempo is a poor label for a track that speeds up or slows down. Of the "
        f"{with_beats.sum()} tracks with labelled beats, {unsteady.sum()} "
        f"({unsteady.sum() / with_beats.sum():.0%}) are unsteady: the standard deviation of their beat "
        f"intervals is at least {UNSTEADY:g} times the mean.",
        _table(comparison, groups, with_beats, unsteady),
    ]
    if len(groups) > 1 and not material.summary:
        caption = "Accuracy at 4%, from the steadiest tracks to the least steady."
        parts.append(Curves("steadiness", comparison, groups, MEASURE, caption))
    yield Part("By steadiness of the tempo", parts)


def _table(
    comparison: Comparison, groups: dict[str, np.ndarray], with_beats: np.ndarray, unsteady: np.ndarray
) -> Table:
    def row(entry: Entry) -> list[Cell]:
        wrong = 1.0 - entry.scores.hits(ACCURACY2)
        errors = wrong[with_beats].sum()
        rates = (entry.scores.rate(protocol, mask) for protocol in BOTH for mask in groups.values())
        return [entry.label, *rates, number(wrong[unsteady].sum() / errors if errors else None, scale=100)]

    headed = [(p.title, f"{name} (n = {mask.sum()})") for p in BOTH for name, mask in groups.items()]
    return Table(
        "steadiness",
        "Accuracy by the variation of the beat intervals",
        comparison.data,
        ["Run", *map(" ".join, headed), "Errors on unsteady tracks"],
        [row(entry) for entry in comparison.entries],
        sentences(
            "Percent correct. The last column is the share of the Acc2 errors that are on unsteady tracks.",
            repeats_sentence(comparison.entries),
        ),
        groups={i: title for i, (title, _) in enumerate(headed, 1)},
    )
