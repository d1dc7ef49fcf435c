"""What a report says, in order, apart from how it is written."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...metrics.accuracy import ACCURACY1, ACCURACY2
from ..records.run import counted
from ..records.summary import make_up_table
from ..records.table import Table
from . import figures
from .comparison import Comparison
from .drawing import style
from .figures import Picture
from .leaderboard import genre_table, leaderboard
from .papers import experiment_tables
from .papers.contest import contest_tables
from .significance import significance
from .sweeps import best_setting_table, find_sweeps
from .tracks import TrackList, track_list


@dataclass(frozen=True)
class Heading:
    text: str


Block = Heading | str | Table | Picture | TrackList


@dataclass(frozen=True)
class Section:
    """One comparison. `slug` starts the names of its files."""

    slug: str
    comparison: Comparison
    blocks: list[Block]


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:60] or "data"


def sections(comparisons: Sequence[Comparison], summary: bool) -> list[Section]:
    """With `summary`, there is no list of tracks and each comparison has two figures."""
    seen: Counter[str] = Counter()
    result = []
    with style():
        for comparison in comparisons:
            seen[name := slug(comparison.title)] += 1
            blocks = [block for block in _blocks(comparison, summary) if block]
            result.append(Section(name + f"-{seen[name]}" * (seen[name] > 1), comparison, blocks))
    return result


def _blocks(comparison: Comparison, summary: bool) -> Iterator[Block | None]:
    about, both = comparison.about, (ACCURACY1, ACCURACY2)
    yield comparison.note
    yield leaderboard(comparison)
    yield from _left_out(comparison)
    if len(comparison.entries) > 1:
        yield Heading("Which differences are real")
        for protocol in both:
            yield from significance(comparison, protocol)
    if len(comparison.first.genres) > 1:
        yield Heading("By genre")
        yield from (genre_table(comparison, protocol) for protocol in both)
    published = experiment_tables(comparison) + contest_tables(comparison)
    if about.alonso_style and all(table.name != "alonso_table_1" for table in published):
        published.insert(0, make_up_table(comparison.first, comparison.data))
    if published:
        yield Heading("Beside the published figures")
        yield from published
    for sweep in find_sweeps(comparison):
        yield Heading(f"Sweep of {sweep.algo}")
        yield best_setting_table(comparison, sweep)
        yield figures.sweep_scores(comparison, sweep)
    yield Heading("Figures")
    drawn = (figures.estimates, figures.tolerance, figures.octave_errors, figures.tempo_ranges, figures.time)
    yield from (draw(comparison) for draw in (drawn[:2] if summary else drawn))
    if not summary:
        tracks = track_list(comparison)
        yield Heading("Tracks")
        if tracks.suspects:
            yield (
                f"Likely label errors: on {counted(tracks.suspects, 'track')}, most methods (at least three) "
                "agree with each other against the label. Listen before changing one: methods also share "
                "octave errors."
            )
        yield tracks
    if about.citation:
        yield f"Data: {about.citation}. Licence: {about.licence}."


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
