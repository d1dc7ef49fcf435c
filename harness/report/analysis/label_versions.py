"""Finding the methods that were scored under several versions of one dataset's labels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....metrics import Protocol
from .comparison import Comparison, Entry
from .identity import row_of
from .settings import degradation_text, label_version


@dataclass(frozen=True)
class LabelVersions:
    """A comparison for each version of the labels. `everywhere` are the rows that all of them have."""

    dataset: str
    comparisons: dict[str, Comparison]
    everywhere: set[str]

    def entries(self, version: str) -> dict[str, Entry]:
        return {row_of(entry.run): entry for entry in self.comparisons[version].entries}

    def leaders(self, version: str, protocol: Protocol) -> dict[str, Entry]:
        """The best rows, with their ties. A method that lacks a version cannot show a change of leader."""
        rivals = {row: entry for row, entry in self.entries(version).items() if row in self.everywhere}
        rates = {row: round(entry.scores.rate(protocol).value, 9) for row, entry in rivals.items()}
        return {row: entry for row, entry in rivals.items() if rates[row] == max(rates.values())}


def label_versions(comparisons: Sequence[Comparison]) -> Iterator[LabelVersions]:
    datasets: dict[str, dict[str, list[Comparison]]] = defaultdict(lambda: defaultdict(list))
    for comparison in comparisons:
        run = comparison.entries[0].run
        if len({label_version(entry.run.request) for entry in comparison.entries}) == 1:
            name = " with ".join(filter(None, [run.about.name, degradation_text(run.request)]))
            datasets[name][label_version(run.request)].append(comparison)
    for name, versions in datasets.items():
        rows = [row for own in versions.values() for row in set().union(*map(_rows, own))]
        repeated = {row for row in rows if rows.count(row) > 1}
        chosen = {
            version: max(own, key=lambda c: (len(_rows(c) & repeated), len(c.reference)))
            for version, own in versions.items()
            if any(_rows(comparison) & repeated for comparison in own)
        }
        if chosen:
            yield LabelVersions(name, chosen, set.intersection(*map(_rows, chosen.values())))


def _rows(comparison: Comparison) -> set[str]:
    return {row_of(entry.run) for entry in comparison.entries}
