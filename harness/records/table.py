"""A table of results, apart from the format in which it is written."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...metrics import paired_interval, wilson_interval


@dataclass(frozen=True)
class Number:
    value: float
    digits: int = 1

    def __str__(self) -> str:
        return f"{self.value:.{self.digits}f}"


@dataclass(frozen=True)
class Rate:
    """`hits` of `n`, shown in percent, with its 95% interval if asked."""

    hits: int
    n: int
    interval: bool = False
    digits: int = 2

    @classmethod
    def of(cls, hits: np.ndarray, interval: bool = False) -> Rate:
        return cls(int(hits.sum()), len(hits), interval)

    @property
    def value(self) -> float:
        return self.hits / self.n

    @property
    def bounds(self) -> tuple[float, float]:
        return wilson_interval(self.hits, self.n)

    @property
    def span(self) -> str:
        return "-".join(f"{100 * bound:.0f}" for bound in self.bounds)

    @property
    def percent(self) -> str:
        return f"{100 * self.value:.{self.digits}f}"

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
        return cls((int(hits.sum()) - int(baseline.sum())) / len(hits), paired_interval(hits, baseline))

    @property
    def span(self) -> str:
        return " to ".join(map(self._signed, self.bounds))

    @property
    def percent(self) -> str:
        return self._signed(self.value)

    def __str__(self) -> str:
        return f"{self.percent} ({self.span})"

    def _signed(self, share: float) -> str:
        return f"{100 * share:{'+' * bool(share)}.{self.digits}f}"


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
        return [name.removeprefix(self.groups.get(i, "")).strip() for i, name in enumerate(self.columns)]

    @property
    def spans(self) -> list[tuple[str, int]]:
        """The row above the headings: each group, and the number of columns below it."""
        groups = (self.groups.get(i, "") for i in range(len(self.columns)))
        return [(group, len(list(columns))) for group, columns in itertools.groupby(groups)]

    @property
    def shown(self) -> list[Table]:
        """Each panel as a table of its own."""
        return [self._panel([self.columns.index(name) for name in names]) for names in self.panels] or [self]

    def _panel(self, columns: list[int]) -> Table:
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
