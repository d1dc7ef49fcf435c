"""Each method's colour, marker and dashes."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from ....records.run import Run
from ...analysis.comparison import Comparison
from ...analysis.identity import method_of, row_of
from .style import COLOURS, DASHES, MARKERS

# These have the same colour in every report. Any other row has one throughout a report.
FIXED = ("alonso", "tryfou", "dixon", "nava", "wei", "scheirer", "librosa", "constant")
APART = 40  # a distance in CIELAB at which two thin lines are plainly of different colours
SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


class Looks:
    """The rows that come first in `runs` get the colours that are furthest apart."""

    def __init__(self, runs: Iterable[Run]) -> None:
        methods = {row_of(run): method_of(run) for run in runs}
        self._first_rows = {method: row for row, method in reversed(methods.items())}
        fixed = {self._first_rows[method]: i for i, method in enumerate(FIXED) if method in self._first_rows}
        others = [row for row in methods if row not in fixed]
        spare = (number for number in itertools.count() if number not in fixed.values())
        self._numbers = fixed | dict(zip(others, spare, strict=False))
        self._colours: dict[str, str] = {row: COLOURS[number] for row, number in fixed.items()}
        self._colours |= dict(zip(others, _further_colours(list(self._colours.values())), strict=False))

    @classmethod
    def of(cls, comparison: Comparison) -> Looks:
        return cls(entry.run for entry in comparison.entries)

    def _row(self, run: Run) -> str:
        """A variation of a method looks like the method."""
        return row if (row := row_of(run)) in self._numbers else self._first_rows[method_of(run)]

    def colour(self, run: Run) -> str:
        return self._colours[self._row(run)]

    def lines(self, runs: Iterable[Run]) -> list[dict[str, Any]]:
        """Arguments of `plot` for the runs of one figure, which differ in their markers, for print in grey.

        Each has its usual marker, unless another took it. Past the last, they repeat in the other fill.
        """
        taken: list[int] = []
        lines = []
        for run in runs:
            usual, start = self._numbers[self._row(run)], len(taken) - len(taken) % len(MARKERS)
            places = (start + (usual + step) % len(MARKERS) for step in itertools.count())
            taken.append(place := next(place for place in places if place not in taken))
            turn, shape = divmod(place, len(MARKERS))
            line = {
                "color": self.colour(run),
                "marker": MARKERS[shape],
                "linestyle": DASHES[shape % len(DASHES)],
            }
            lines.append(line | ({"markerfacecolor": "white"} if (shape // 3 + turn) % 2 else {}))
        return lines


def lab(colours: Iterable[Any]) -> np.ndarray:
    """Colours in CIELAB, where a distance is about the difference that is seen."""
    rgb = np.array([to_rgb(colour) for colour in colours]).reshape(-1, 3)
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = linear @ SRGB_TO_XYZ.T / SRGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def _further_colours(used: list[str]) -> Iterator[str]:
    """The palette's own where they stand apart, and then always the one that is furthest from all so far."""
    grid = [to_hex(rgb) for rgb in itertools.product(np.linspace(0, 1, 9).tolist(), repeat=3)]
    lightness, *hue = lab(grid).T
    legible = (lightness > 25) & (lightness < 75) & (np.hypot(*hue) < 90)  # on white, and not garish
    candidates = [*COLOURS, *itertools.compress(grid, legible)]
    places = lab(candidates)
    distances = np.full(len(candidates), np.inf)
    for place in lab(used):
        distances = np.minimum(distances, np.linalg.norm(places - place, axis=1))
    while True:
        chosen = next((i for i in range(len(COLOURS)) if distances[i] >= APART), int(distances.argmax()))
        yield candidates[chosen]
        distances = np.minimum(distances, np.linalg.norm(places - places[chosen], axis=1))
