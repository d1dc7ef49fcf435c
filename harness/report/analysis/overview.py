"""Every method's results on every dataset, with their means and their order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....metrics import Protocol
from ...records.run import Run
from ...records.table import Number
from .comparison import BOTH, Comparison, Entry
from .identity import method_of, repeats_of, row_of
from .naming import as_clean, run_labels
from .repeats import all_hits
from .significance import Standing

SETTINGS_SHOWN = 3  # of one method, so that a sweep does not bury the others


@dataclass(frozen=True)
class Row:
    """One setting of a method. `places` holds its position in each comparison that has it, by column."""

    label: str
    run: Run
    places: dict[int, int]


@dataclass(frozen=True)
class Overview:
    """`columns` are of clean audio, unless the report has none."""

    columns: list[Comparison]

    @classmethod
    def of(cls, comparisons: Sequence[Comparison]) -> Overview:
        return cls([comparison for comparison in comparisons if not comparison.degraded] or list(comparisons))

    @cached_property
    def standings(self) -> dict[Protocol, list[Standing]]:
        return {protocol: [Standing.of(c, protocol) for c in self.columns] for protocol in BOTH}

    @cached_property
    def contested(self) -> list[int]:
        """The columns that compare runs."""
        return [column for column, comparison in enumerate(self.columns) if len(comparison.entries) > 1]

    @cached_property
    def deciding(self) -> list[int]:
        """The columns that order the rows: of each dataset, the one with the most runs.

        One method's trial of another dataset must not cost the others their place, so it is left out.
        """
        counting = {i: self.columns[i] for i in self.contested} or dict(enumerate(self.columns))
        sizes = {i: (len(c.entries), len(c.reference)) for i, c in counting.items() if not c.degraded}
        chosen = {self.columns[i].about.name: i for i in sorted(sizes, key=sizes.__getitem__)}
        return sorted(chosen.values())

    @property
    def averaged(self) -> list[int]:
        """The columns of the mean. With one dataset there is no mean, and there are none."""
        return self.deciding if len(self.deciding) > 1 else []

    @cached_property
    def all_rows(self) -> list[Row]:
        """The best first, among those that ran on the most datasets."""
        places: dict[tuple[str, int], dict[int, int]] = {}
        runs: dict[tuple[str, int], Run] = {}
        for column, comparison in enumerate(self.columns):
            alike: Counter[str] = Counter()
            for place, entry in sorted(enumerate(comparison.entries), key=lambda item: item[1].run.started):
                alike[setting := row_of(entry.run)] += 1
                places.setdefault(key := (setting, alike[setting]), {})[column] = place
                runs.setdefault(key, as_clean(entry.run))
        labels = run_labels(list(runs.values()))
        rows = [Row(label, runs[key], places[key]) for label, key in zip(labels, runs, strict=True)]

        def rank(row: Row) -> tuple[object, ...]:
            ranked = [column for column in self.deciding or self.contested if column in row.places]
            columns = ranked or list(row.places)
            means = (-round(self._mean(row, p, columns), 9) for p in BOTH)
            return not ranked, -len(columns), *means, row.label

        return sorted(rows, key=rank)

    @cached_property
    def rows(self) -> list[Row]:
        seen: Counter[str] = Counter()
        rows = []
        for row in self.all_rows:
            seen[method := method_of(row.run)] += 1
            leads = any(
                s[column].leader == at for s in self.standings.values() for column, at in row.places.items()
            )
            if seen[method] <= SETTINGS_SHOWN or leads:
                rows.append(row)
        return rows

    def entry(self, row: Row, column: int) -> Entry:
        return self.columns[column].entries[row.places[column]]

    def rows_in(self, column: int) -> list[Row]:
        return [row for row in self.rows if column in row.places]

    def mean(self, row: Row, protocol: Protocol) -> float | None:
        """Only for a method that ran on every dataset: a mean of fewer would not be comparable."""
        complete = self.averaged and all(column in row.places for column in self.averaged)
        return self._mean(row, protocol, self.averaged) if complete else None

    def mean_cell(self, row: Row, protocol: Protocol) -> Number | None:
        """The mean in percent. It has a deviation where every dataset has the same repeats."""
        if (value := self.mean(row, protocol)) is None:
            return None
        entries = [self.entry(row, column) for column in self.averaged]
        if len({tuple(run.request.repeat for run in repeats_of(entry.run)) for entry in entries}) > 1:
            return Number(100 * value)
        rates = [all_hits(entry.scores, protocol).mean(axis=1) for entry in entries]
        return Number.of(np.mean(rates, axis=0).tolist(), scale=100)

    def _mean(self, row: Row, protocol: Protocol, columns: list[int]) -> float:
        return float(np.mean([self.entry(row, column).scores.rate(protocol).value for column in columns]))

    def is_behind(self, row: Row, column: int, protocol: Protocol) -> bool:
        return bool(self.standings[protocol][column].behind[row.places[column]])
