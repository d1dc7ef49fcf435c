"""What a section is given, and the blocks of which it is made."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...records.run import Run
from ...records.table import Table
from ..analysis.comparison import Comparison
from ..analysis.listening import Clip, Listening
from ..analysis.studies import Study
from ..analysis.tracks import TrackList


@dataclass(frozen=True)
class Material:
    """What a report is written from. `runs` are all that it uses, and `bibliography` is a file's name.

    `summary` and `listen` are the command's flags. `clips` collects the clips that sections have taken.
    """

    comparisons: Sequence[Comparison]
    studies: Sequence[Study] = ()
    runs: Sequence[Run] = ()
    summary: bool = False
    listen: bool = False
    bibliography: str = "references.bib"
    clips: list[Clip] = field(default_factory=list)


@dataclass(frozen=True)
class Finding:
    topic: str
    text: str


@dataclass(frozen=True)
class Part:
    """Blocks that a reader of the page opens by their `title`."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Switch:
    """A table for each of HEADLINE, of which a reader sees one at a time."""

    tables: list[Table]


@dataclass(frozen=True)
class Beside:
    """Blocks that share a row where there is room: figures alone, or other blocks and then one figure."""

    blocks: Sequence[Block]


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure, which the function `kind` of output/figures draws from `subjects`."""

    kind: str
    subjects: tuple[object, ...]


@dataclass(frozen=True, eq=False)
class Curves:
    """A figure of each run's Accuracy1 and Accuracy2 in groups of tracks, such as ranges of tempo.

    `name` is the stem of its files. `groups` has each group's label and the mask of its tracks.
    """

    name: str
    comparison: Comparison
    groups: Mapping[str, np.ndarray]
    x_label: str
    caption: str


@dataclass(frozen=True)
class Attachment:
    """A file at the top of the report's folder."""

    name: str
    description: str
    content: str


Block = str | Finding | Table | Chart | Curves | TrackList | Listening | Attachment | Part | Switch | Beside


@dataclass(frozen=True)
class Section:
    """One comparison, or else a `title` of its own. `slug` starts the names of its files.

    `methods` has a run for each label that the section's tables use, so that the label gets its colour.
    """

    slug: str
    comparison: Comparison | None
    blocks: Sequence[Block]
    title: str = ""
    methods: Mapping[str, Run] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.comparison.title if self.comparison else self.title

    @property
    def heading(self) -> str:
        return self.comparison.data if self.comparison else self.title

    def stem(self, name: str) -> str:
        """What the files of its table or figure `name` are called."""
        return "_".join(filter(None, [self.slug, slug(name)]))


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:60] or "data"


def slugs(titles: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in map(slug, titles):
        seen[name] += 1
        yield name + f"-{seen[name]}" * (seen[name] > 1)


def leaves(blocks: Iterable[Block]) -> Iterator[Block]:
    """Each block that holds no others, in order."""
    for block in blocks:
        if isinstance(block, Part | Beside | Switch):
            yield from leaves(block.tables if isinstance(block, Switch) else block.blocks)
        else:
            yield block
