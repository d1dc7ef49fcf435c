"""From numbers to the document. Each section is one file, which one of the two lists below names.

A file with `blocks(comparison, material)` writes a part of every dataset's section. A file with
`sections(material)` writes whole sections of its own. blocks.py has what both are made of.
"""

from collections.abc import Iterator

from . import (
    figures,
    genres,
    label_versions,
    leaderboard,
    papers,
    provenance,
    significance,
    steadiness,
    studies,
    summary,
    sweeps,
    tracks,
)
from .blocks import Material, Part, Section, slugs

TITLE = "Tempo estimation report"
KEY = (
    "Acc1 accepts the reference tempo within the tolerance. Acc2 also accepts 2, 3, 1/2 and 1/3 times it, "
    "and Acc3 adds 3/2 and 2/3. A figure is measured unless it is marked as published."
)
OF_A_DATASET = (
    leaderboard.blocks,
    significance.blocks,
    genres.blocks,
    steadiness.blocks,
    papers.blocks,
    sweeps.blocks,
    figures.blocks,
    tracks.blocks,
)


def _datasets(material: Material) -> Iterator[Section]:
    names = slugs(comparison.stem or comparison.title for comparison in material.comparisons)
    for name, comparison in zip(names, material.comparisons, strict=True):
        parts = [block for write in OF_A_DATASET for block in write(comparison, material)]
        if (about := comparison.about).citation:
            parts.append(Part("Source and licence", [f"Data: {about.citation}. Licence: {about.licence}."]))
        yield Section(name, comparison, parts, methods={e.label: e.run for e in comparison.entries})


OF_THE_REPORT = (
    summary.sections,
    label_versions.sections,
    _datasets,
    studies.sections,
    provenance.sections,
)


def document(material: Material) -> list[Section]:
    return [section for write in OF_THE_REPORT for section in write(material)]
