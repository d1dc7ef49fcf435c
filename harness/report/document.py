"""What a report says, in order, apart from how it is written."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ...metrics import HEADLINE
from ...metrics.accuracy import ACCURACY1, ACCURACY2
from ..records.run import Run
from ..records.summary import make_up_table
from ..records.table import Table
from . import figures
from .comparison import Comparison
from .drawing import style
from .experiments import Study, study_tables
from .figures import Looks, Picture
from .findings import Finding, findings
from .leaderboard import genre_table, leaderboard
from .overview import Overview, summary_table
from .page.listening import MOST_CLIPS, Listening, listening
from .papers import experiment_tables
from .papers.contest import contest_tables
from .provenance.references import bibliography
from .provenance.repeating import provenance_table
from .significance import significance
from .sweeps import best_setting_table, find_sweeps
from .tracks import TrackList, doubt_table, track_list

STUDY_FIGURES = {
    "ablation": figures.ablation,
    "sensitivity": figures.sensitivity,
    "robustness": figures.robustness,
}
OPEN_RUNS = 12  # the commands of more runs than this are folded away


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Folded:
    """Detail that a reader opens by its `title`."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Switch:
    """A table for each of HEADLINE, of which a reader sees one at a time."""

    tables: list[Table]


@dataclass(frozen=True)
class Beside:
    """Blocks that share a row where there is room: pictures alone, or others and then a picture."""

    blocks: list[Block]


@dataclass(frozen=True)
class Attachment:
    """A file at the top of the report's folder."""

    name: str
    description: str
    content: str


Block = (
    Heading | str | Finding | Table | Picture | TrackList | Listening | Attachment | Folded | Switch | Beside
)


@dataclass(frozen=True)
class Section:
    """One comparison, or else a `title` of its own. `slug` starts the names of its files.

    `colours` gives each method's, by the labels that the section's tables use.
    """

    slug: str
    comparison: Comparison | None
    blocks: list[Block]
    title: str = ""
    colours: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.comparison.title if self.comparison else self.title

    @property
    def heading(self) -> str:
        return self.comparison.data if self.comparison else self.title


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:60] or "data"


def _slugs(titles: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in map(slug, titles):
        seen[name] += 1
        yield name + f"-{seen[name]}" * (seen[name] > 1)


def first_screen(comparisons: Sequence[Comparison], looks: Looks, runs: Sequence[Run]) -> Section:
    """`runs` are all that the report uses."""
    overview = Overview.of(comparisons)
    shown = {entry.run.folder for comparison in overview.columns for entry in comparison.entries}
    left_out = sum(bool(r.request.variation or r.request.degradation) for r in runs if r.folder not in shown)
    with style(for_print=True):
        blocks = [*findings(overview, left_out), summary_table(overview), figures.summary(overview, looks)]
    return Section(
        "", None, [Beside(blocks)], "Summary", {r.label: looks.colour(r.run) for r in overview.rows}
    )


def sections(
    comparisons: Sequence[Comparison], summary: bool, listen: bool = False, looks: Looks | None = None
) -> list[Section]:
    """With `summary`, there is no list of tracks and each comparison has two figures."""
    looks = looks or Looks(entry.run for comparison in comparisons for entry in comparison.entries)
    result, clips_left = [], MOST_CLIPS
    names = _slugs(comparison.title for comparison in comparisons)
    for i, (name, comparison) in enumerate(zip(names, comparisons, strict=True)):
        tracks, heard = track_list(comparison), None
        if listen and comparison.degraded:
            heard = Listening([], [f"No clips of {comparison.title}: the degraded audio is not kept."])
        elif listen:
            heard = listening(
                comparison, tracks, -(-clips_left // sum(not c.degraded for c in comparisons[i:]))
            )
            clips_left -= len(heard.clips)
        with style(for_print=True):
            blocks = [*_scores(comparison, looks, summary), *_tracks(comparison, tracks, heard, summary)]
        colours = {entry.label: looks.colour(entry.run) for entry in comparison.entries}
        result.append(Section(name, comparison, [block for block in blocks if block], colours=colours))
    return result


def study_sections(studies: Sequence[Study], looks: Looks) -> list[Section]:
    titles = list(dict.fromkeys(study.title for study in studies))
    names = dict(zip(titles, _slugs(titles), strict=True))
    result = []
    for study in studies:
        short, *long = study_tables(study)
        with style(for_print=True):
            blocks: list[Block] = [Beside([short, STUDY_FIGURES[study.name](study, looks)])]
        blocks += [Folded(table.title, [table]) for table in long]
        colours = {variant.method: looks.colour(variant.run) for variant in study.variants}
        result.append(Section(names[study.title], None, blocks, f"{study.title}: {study.name}", colours))
    return result


def provenance_section(runs: Sequence[Run], bibliography_name: str) -> Section:
    table = provenance_table(runs)
    blocks: list[Block] = [
        table if len(runs) <= OPEN_RUNS else Folded(f"{table.title} ({table.data})", [table]),
        Attachment(bibliography_name, "BibTeX for the methods and datasets", bibliography(runs)),
    ]
    return Section("", None, blocks, "Provenance")


def _scores(comparison: Comparison, looks: Looks, summary: bool) -> Iterator[Block | None]:
    yield comparison.note
    yield leaderboard(comparison)
    yield from _left_out(comparison)
    if len(comparison.entries) > 1:
        tests = [part for protocol in (ACCURACY1, ACCURACY2) for part in significance(comparison, protocol)]
        yield Folded("Every pair's p-value", tests)
    if len(comparison.first.genres) > 1:
        yield Heading("By genre")
        yield Switch([genre_table(comparison, protocol) for protocol in HEADLINE])
    published = experiment_tables(comparison) + contest_tables(comparison)
    if comparison.about.alonso_style and all(table.name != "alonso_table_1" for table in published):
        published.insert(0, make_up_table(comparison.first, comparison.data))
    if published:
        yield Heading("Beside the published figures")
        yield from published
    for sweep in find_sweeps(comparison):
        yield Heading(f"Sweep of {sweep.algo}")
        table, picture = best_setting_table(comparison, sweep), figures.sweep_scores(comparison, sweep, looks)
        yield Beside([table, picture]) if picture else table
    yield Heading("Figures")
    drawn = (figures.estimates, figures.tolerance, figures.octave_errors, figures.tempo_ranges, figures.time)
    pictures = (draw(comparison, looks) for draw in (drawn[:2] if summary else drawn))
    yield Beside([picture for picture in pictures if picture])


def _tracks(
    comparison: Comparison, tracks: TrackList, heard: Listening | None, summary: bool
) -> Iterator[Block]:
    if not comparison.degraded:
        yield Heading("Doubtful labels")
        yield doubt_table(comparison, tracks)
    if heard and (heard.clips or heard.notes):
        yield Heading("Listen")
        yield heard
    if not summary:
        yield Heading("Tracks")
        yield tracks
    if (about := comparison.about).citation:
        yield f"Data: {about.citation}. Licence: {about.licence}."


def leaves(blocks: Iterable[Block]) -> Iterator[Block]:
    """Each block that holds no others, in order."""
    for block in blocks:
        if isinstance(block, Folded | Beside | Switch):
            yield from leaves(block.tables if isinstance(block, Switch) else block.blocks)
        else:
            yield block


def _left_out(comparison: Comparison) -> Iterator[str]:
    """Each kind of notice with its count, once for all the runs that have it."""
    runs: dict[str, list[str]] = {}
    for entry in comparison.entries:
        for kind, count in Counter(notice.kind for notice in entry.run.notices).items():
            runs.setdefault(f"{kind} ({count})", []).append(entry.label)
    notes = [
        text + f" for {', '.join(labels)}" * (len(labels) < len(comparison.entries))
        for text, labels in runs.items()
    ]
    if notes:
        yield f"Listed in each run's notices.csv: {'; '.join(notes)}."
