"""Each method's colour and marker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ...records.run import Run
from ..comparison import Comparison
from ..drawing import COLOURS, DASHES, MARKERS
from ..naming import method_of

# These have the same colour in every report. Any other method has one throughout a report.
FIXED = ("alonso", "tryfou", "dixon", "nava", "wei", "scheirer", "librosa", "constant")
PALETTE = (*COLOURS, "#882255", "#999933", "#332288", "#44AA99", "#AA4499", "#117733", "#CC6677", "#8C510A")


class Looks:
    def __init__(self, runs: Iterable[Run]) -> None:
        others = sorted(set(map(method_of, runs)) - set(FIXED))
        self._numbers = {method: i for i, method in enumerate([*FIXED, *others])}

    @classmethod
    def of(cls, comparison: Comparison) -> Looks:
        return cls(entry.run for entry in comparison.entries)

    def colour(self, run: Run) -> str:
        number, spare = self._numbers[method_of(run)], PALETTE[len(FIXED) :]
        return PALETTE[number] if number < len(FIXED) else spare[(number - len(FIXED)) % len(spare)]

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
