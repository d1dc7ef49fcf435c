"""A table of results, apart from the format in which it is written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...metrics import wilson_interval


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
        return f"{100 * self.value:.2f}"

    def __str__(self) -> str:
        return self.percent + f" ({self.span})" * self.interval


Cell = str | int | Number | Rate | None


def number(value: float | None, digits: int = 1, scale: float = 1) -> Number | None:
    return None if value is None else Number(value * scale, digits)


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its files. `data` says which tracks it covers, and goes wherever it goes."""

    name: str
    title: str
    data: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    @property
    def text_rows(self) -> list[list[str]]:
        return [["" if cell is None else str(cell) for cell in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align right."""
        return [
            any(isinstance(row[i], int | Number | Rate) for row in self.rows)
            for i in range(len(self.columns))
        ]
