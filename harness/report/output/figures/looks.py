"""Each method's colour and marker."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ....records.run import Run
from ...analysis.comparison import Comparison
from ...analysis.naming import method_of
from .style import COLOURS, DASHES, MARKERS

# These have the same colour in every report. Any other method has one throughout a report.
FIXED = ("alonso", "tryfou", "dixon", "nava", "wei", "scheirer", "librosa", "constant")
MORE_COLOURS = ("#882255", "#999933", "#332288", "#44AA99", "#AA4499", "#117733", "#CC6677", "#8C510A")


class Looks:
    def __init__(self, runs: Iterable[Run]) -> None:
        methods = set(map(method_of, runs))
        others = sorted(methods - set(FIXED))
        self._numbers = {method: i for i, method in enumerate([*FIXED, *others])}
        self._colours: dict[str, str] = dict(zip(FIXED, COLOURS, strict=True))
        spare = [*MORE_COLOURS, *(self._colours[method] for method in FIXED if method not in methods)]
        self._colours |= dict(zip(others, itertools.cycle(spare), strict=False))

    @classmethod
    def of(cls, comparison: Comparison) -> Looks:
        return cls(entry.run for entry in comparison.entries)

    def colour(self, run: Run) -> str:
        return self._colours[method_of(run)]

    def lines(self, runs: Iterable[Run]) -> list[dict[str, Any]]:
        """Arguments of `plot` for the runs of a figure. A method's settings differ in marker and dashes."""
        seen: Counter[str] = Counter()
        lines = []
        for run in runs:
            number, repeat = self._numbers[method := method_of(run)], seen[method]
            seen[method] += 1
            marker = MARKERS[(number + number // len(MARKERS) + repeat) % len(MARKERS)]
            lines.append(
                {"color": self.colour(run), "marker": marker, "linestyle": DASHES[repeat % len(DASHES)]}
            )
        return lines
