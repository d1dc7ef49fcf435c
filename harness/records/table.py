"""A table of results, apart from the format in which it is written."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...metrics import repeated_interval, seed_margin, wilson_interval


@dataclass(frozen=True)
class Number:
    """`deviation` is the standard deviation, where the value is a mean over repeats."""

    value: float
    digits: int = 1
    deviation: float | None = None

    @classmethod
    def of(cls, repeats: Sequence[float | None], digits: int = 1, scale: float = 1) -> Number | None:
        """The mean of one value from each repeat; None if any has none."""
        values = scale * np.array(repeats, float)
        return None if np.isnan(values).any() else cls(float(values.mean()), digits, _deviation(values))

    def __str__(self) -> str:
        spread = "" if self.deviation is None else f" \N{PLUS-MINUS SIGN} {self.deviation:.{self.digits}f}"
        return f"{self.value:z.{self.digits}f}{spread}"


def _deviation(values: np.ndarray) -> float | None:
    return float(values.std(ddof=1)) if len(values) > 1 else None


@dataclass(frozen=True)
class Rate:
    """`hits` of `n`, shown in percent, with its 95% interval if asked.

    Of repeats, `hits` is the mean. `deviation` is then the standard deviation of their shares, and `margin`
    is what their seeds add to the interval.
    """

    hits: float
    n: int
    interval: bool = False
    digits: int = 2
    deviation: float | None = None
    margin: float = 0.0

    @classmethod
    def of(cls, hits: np.ndarray, interval: bool = False) -> Rate:
        """`hits` has one value for each track, or a row of them for each repeat."""
        if len(hits := np.atleast_2d(hits)) == 1:
            return cls(int(hits.sum()), hits.shape[1], interval)
        mean, deviation = float(hits.sum() / len(hits)), _deviation(hits.mean(axis=1))
        return cls(mean, hits.shape[1], interval, deviation=deviation, margin=seed_margin(hits))

    @property
    def value(self) -> float:
        return self.hits / self.n

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = wilson_interval(self.hits, self.n)
        if not self.margin:
            return low, high
        below, above = (math.hypot(end - self.value, self.margin) for end in (low, high))
        return max(self.value - below, 0), min(self.value + above, 1)

    @property
    def span(self) -> str:
        return "-".join(f"{100 * bound:.0f}" for bound in self.bounds)

    @property
    def percent(self) -> str:
        return str(Number(100 * self.value, self.digits, self.deviation and 100 * self.deviation))

    def __str__(self) -> str:
        return self.percent + f" ({self.span})" * self.interval


@dataclass(frozen=True)
class Difference:
    """One accuracy less another on the same tracks, shown in points with its paired 95% interval."""

    value: float
    bounds: tuple[float, float]
    digits: int = 1

    @classmethod
    def of(cls, hits: np.ndarray, baseline: np.ndarray) -> Difference:
        """Each has one value for each track, or a row of them for each repeat."""
        ours, theirs = Rate.of(hits), Rate.of(baseline)
        return cls((ours.hits - theirs.hits) / ours.n, repeated_interval(hits, baseline))

    @property
    def span(self) -> str:
        return " to ".join(map(self._signed, self.bounds))

    @property
    def percent(self) -> str:
        return self._signed(self.value)

    def __str__(self) -> str:
        return f"{self.percent} ({self.span})"

    def _signed(self, share: float) -> str:
        points = round(100 * share, self.digits)
        return f"{points:{'+' * bool(points)}z.{self.digits}f}"


class Span(str):
    """Text in which a hyphen between two numbers stands for a range."""


class Code(str):
    """Text that is meant to be typed."""


Cell = str | int | Number | Rate | Difference | None
Position = tuple[int, int]  # row, column


def has_interval(cell: Cell) -> bool:
    return isinstance(cell, Difference) or (isinstance(cell, Rate) and cell.interval)


def number(value: float | None, digits: int = 1, scale: float = 1) -> Number | None:
    return None if value is None else Number(value * scale, digits)


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its files. `data` says which tracks it covers, and goes wherever it goes.

    The rest is for readers, and CSV ignores it. `best` cells are bold, and `worse` ones get a dagger.
    `groups` gives columns a heading above them, with which their names start. A table that is too wide to
    read is shown as `panels`, each a list of its columns' names. A `shaded` one is tinted by its rates.
    `marks` are letters that are raised after a cell. A table that is shown `sideways` has that heading over
    its columns' names. `paper` is what LaTeX gets in this table's place.
    """

    name: str
    title: str
    data: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    best: frozenset[Position] = frozenset()
    worse: frozenset[Position] = frozenset()
    groups: Mapping[int, str] = field(default_factory=dict)
    panels: Sequence[Sequence[str]] = ()
    shaded: bool = False
    marks: Mapping[Position, str] = field(default_factory=dict)
    sideways: str = ""
    paper: Table | None = None

    @property
    def text_rows(self) -> list[list[str]]:
        return [["" if cell is None else str(cell) for cell in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align right."""
        return [
            any(isinstance(row[i], int | Number | Rate | Difference) for row in self.rows)
            for i in range(len(self.columns))
        ]

    @property
    def headings(self) -> list[str]:
        """The columns' names below their groups'."""
        return [
            name.removeprefix(self.groups[i]).strip() if i in self.groups else name
            for i, name in enumerate(self.columns)
        ]

    @property
    def spans(self) -> list[tuple[str, int]]:
        """The row above the headings: each group, and the number of columns below it."""
        groups = (self.groups.get(i, "") for i in range(len(self.columns)))
        return [(group, len(list(columns))) for group, columns in itertools.groupby(groups)]

    @property
    def shown(self) -> list[Table]:
        """Each panel as a table of its own."""
        if self.sideways:
            return [self._turned()]
        return [self.only([self.columns.index(name) for name in names]) for names in self.panels] or [self]

    def only(self, columns: list[int]) -> Table:
        """The table with just these columns, in this order."""

        def kept(positions: frozenset[Position]) -> frozenset[Position]:
            return frozenset((row, columns.index(old)) for row, old in positions if old in columns)

        return replace(
            self,
            columns=[self.columns[i] for i in columns],
            rows=[[row[i] for i in columns] for row in self.rows],
            best=kept(self.best),
            worse=kept(self.worse),
            groups={new: self.groups[old] for new, old in enumerate(columns) if old in self.groups},
            panels=(),
            marks={(i, columns.index(j)): mark for (i, j), mark in self.marks.items() if j in columns},
        )

    def _turned(self) -> Table:
        names, *columns = zip(*self.rows, strict=True)
        return replace(
            self,
            columns=[self.sideways, *map(str, names)],
            rows=[[name, *cells] for name, cells in zip(self.columns[1:], columns, strict=True)],
            best=frozenset((j - 1, i + 1) for i, j in self.best),
            worse=frozenset((j - 1, i + 1) for i, j in self.worse),
            sideways="",
        )


def best_of(rows: Sequence[Sequence[Cell]], lines: Iterable[Iterable[Position]]) -> frozenset[Position]:
    """The highest figure in each line of cells, with its ties. A lone one is not the best of anything."""
    best: set[Position] = set()
    for line in lines:
        values = {
            (i, j): round(cell.value, 9) for i, j in line if isinstance(cell := rows[i][j], Rate | Number)
        }
        if len(values) > 1:
            highest = max(values.values())
            best |= {position for position, value in values.items() if value == highest}
    return frozenset(best)
