"""The methods under each version of a dataset's labels, and whether the labels decide who leads."""

from collections.abc import Iterator

from ....metrics import Protocol
from ...records.table import Cell, Table, best_of
from ..analysis.comparison import BOTH
from ..analysis.label_versions import LabelVersions, label_versions
from ..analysis.naming import listed
from .blocks import Block, Finding, Material, Section, slug
from .wording import repeats_sentence, sentences


def sections(material: Material) -> Iterator[Section]:
    for versions in label_versions(material.comparisons):
        blocks: list[Block] = []
        if len(versions.everywhere) > 1:
            blocks += [Finding(protocol.title, _leaders(versions, protocol)) for protocol in BOTH]
        yield Section(
            slug(f"{versions.dataset} label"),
            None,
            [*blocks, _table(versions)],
            f"{versions.dataset} under each version of its labels",
            {e.label: e.run for comparison in versions.comparisons.values() for e in comparison.entries},
        )


def _leaders(versions: LabelVersions, protocol: Protocol) -> str:
    leaders = {version: versions.leaders(version, protocol) for version in versions.comparisons}
    first = next(iter(leaders.values()))
    if always := [entry.label for row, entry in first.items() if all(row in own for own in leaders.values())]:
        return f"No method is ahead of {listed(always)} under any version of the labels."
    each = (f"{listed([e.label for e in own.values()])} under {name}" for name, own in leaders.items())
    return f"The leader changes with the labels. The highest score is that of {'; '.join(each)}."


def _table(versions: LabelVersions) -> Table:
    entries = {version: versions.entries(version) for version in versions.comparisons}
    labels = {row: entry.label for own in reversed(entries.values()) for row, entry in own.items()}
    order = dict.fromkeys(row for own in entries.values() for row in own)
    cells = [(protocol, version) for protocol in BOTH for version in entries]
    rows: list[list[Cell]] = [
        [labels[row], *(entries[v][row].scores.rate(p) if row in entries[v] else None for p, v in cells)]
        for row in order
    ]
    sizes = ", ".join(
        f"{len(c.reference)} tracks under {version}" for version, c in versions.comparisons.items()
    )
    abouts = [(c.about, len(c.reference)) for c in versions.comparisons.values()]
    marks = ", synthetic" * any(about.synthetic for about, _ in abouts)
    marks += " (partial)" * any(count < (about.full_size or 0) for about, count in abouts)
    return Table(
        "versions",
        "Accuracy under each version of the labels",
        f"{versions.dataset}: {sizes}{marks}",
        ["Run", *(f"{protocol.title} {version}" for protocol, version in cells)],
        rows,
        sentences(
            "Percent correct. The best in each column is bold.",
            repeats_sentence(entry for own in entries.values() for entry in own.values()),
        ),
        best=best_of(rows, ([(i, j) for i in range(len(rows))] for j in range(1, len(cells) + 1))),
        groups={j: protocol.title for j, (protocol, _) in enumerate(cells, 1)},
    )
