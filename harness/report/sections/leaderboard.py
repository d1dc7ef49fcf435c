"""Who is best on a dataset."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ....metrics import HEADLINE, Protocol, best_constant
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.scoring import Scores, mean
from ...records.table import Cell, Difference, Number, Rate, Span, Table, best_of, number
from ..analysis.comparison import BOTH, Comparison, Entry, floor_hits
from ..analysis.identity import repeats_of, training_of
from ..analysis.naming import listed
from ..analysis.repeats import each_repeat
from ..analysis.significance import Standing, too_small
from .blocks import Block, Material, Part
from .wording import (
    CONSTANT,
    MARKS,
    name_of_test,
    paper_data,
    repeats_sentence,
    sentences,
    short,
    training_sentence,
)

RANKING = "Ranked by Accuracy1 at 4%, then Accuracy2."
RANGE, OUTSIDE, TRAINING, REPEATS = "Tempo range", "Labels outside %", "Training", "Repeats"
BEATS = ("Beat F", "CMLt", "AMLt")
DOWNBEATS = ("Downbeat F", "Downbeat CMLt", "Downbeat AMLt")
LEFT_OUT = "track that the authors left out"  # how the kind of such a notice starts


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    if comparison.note:
        yield comparison.note
    yield leaderboard(comparison)
    yield from _authors_left_out(comparison)
    if notices := _notices(comparison):
        yield Part("How the data were read, and what was left out", notices)


def leaderboard(comparison: Comparison) -> Table:
    """Its first panel ranks the runs, and the second has every other measure."""
    entries, tempo = comparison.entries, best_constant(comparison.reference)
    records: list[dict[str, Cell]] = [
        {
            "Run": entry.label,
            **{p.title: entry.scores.rate(p, interval=True) for p in HEADLINE},
            **_extras(entry.scores),
            **_range_cells(entry),
            TRAINING: training_of(entry.run) or None,
            REPEATS: len(repeats_of(entry.run)) if entry.run.request.repeat is not None else None,
        }
        for entry in entries
    ]
    floor = {p.title: Rate.of(floor_hits(comparison, p), interval=True) for p in HEADLINE}
    records.append({"Run": f"floor: always {tempo:g} BPM", **floor})
    ranking = ["Run"]
    standings = {protocol: Standing.of(comparison, protocol) for protocol in BOTH}
    for protocol, standing in standings.items():
        group, gap = (f"{protocol.title} {word}" for word in ("group", "from leader"))
        ranking += [protocol.title, group, gap]
        for i, letters in enumerate(standing.letters if len(entries) > 1 else ()):
            difference = Difference.of(standing.hits[i], standing.hits[standing.leader])
            records[i] |= {group: letters, gap: None if i == standing.leader else difference}
    columns = [name for name in records[0] if any(record.get(name) is not None for record in records)]
    ranking = [name for name in (*ranking, TRAINING, REPEATS, RANGE, OUTSIDE) if name in columns]
    rows = [[record.get(name) for name in columns] for record in records]
    measures = ([(i, j) for i in range(len(entries))] for j in range(1, 1 + len(HEADLINE)))
    return Table(
        "leaderboard",
        "Leaderboard",
        comparison.data,
        columns,
        rows,
        _note(comparison, columns),
        best=best_of(rows, measures),
        groups={
            i: protocol.title
            for i, name in enumerate(columns)
            for protocol in (ACCURACY1, ACCURACY2)
            if name.startswith(protocol.title) and len(entries) > 1
        },
        panels=[ranking, ["Run", *(name for name in columns if name not in ranking)]],
        paper=_for_a_paper(comparison, standings, floor),
    )


def _for_a_paper(
    comparison: Comparison, standings: Mapping[Protocol, Standing], floor: Mapping[str, Rate]
) -> Table:
    """The measures that papers print, all in percent."""
    entries = comparison.entries
    records: list[dict[str, Cell]] = [
        {
            "Method": entry.label,
            **{short(p): entry.scores.rate(p, interval=True) for p in BOTH},
            "P-score": _mean_cell([own.p_scores for own in each_repeat(entry.scores)], True),
            **beat_cells(entry.scores, entry.scores.everything, percent=True),
        }
        for entry in entries
    ]
    records.append({"Method": CONSTANT, **{short(p): floor[p.title] for p in BOTH}})
    columns = [name for name in records[0] if any(record.get(name) is not None for record in records)]
    rows = [[record.get(name) for name in columns] for record in records]
    groups = {
        j: "Beat" if n in BEATS else "Downbeat" for j, n in enumerate(columns) if n in BEATS + DOWNBEATS
    }
    worse = {(int(i), j) for j, p in enumerate(BOTH, 1) for i in np.flatnonzero(standings[p].behind)}
    marks = {(i, 0): MARKS[how] for i, e in enumerate(entries) if (how := training_of(e.run)) in MARKS}
    note = sentences(
        "Tolerance 4%, with 95% intervals.",
        "Bold is best." * (len(entries) > 1),
        f"\N{DAGGER}: significantly below it ({name_of_test(entries)}, Holm-corrected)." * bool(worse),
        repeats_sentence(entries),
        training_sentence(marks),
    )
    best = best_of(rows, ([(i, j) for i in range(len(entries))] for j in range(1, len(columns))))
    title = f"Results in percent on {paper_data(comparison)}"
    return Table("leaderboard", title, "", columns, rows, note, best, frozenset(worse), groups, marks=marks)


def _note(comparison: Comparison, columns: Sequence[str]) -> str:
    entries = comparison.entries
    repeats = repeats_sentence(entries)
    return sentences(
        f"Percent correct, with 95% intervals. {RANKING} A failed track or a missing estimate counts as "
        "wrong. The floor always answers the one tempo that scores best on these tracks.",
        repeats and f"{repeats} Failed tracks are then summed over the repeats.",
        (len(entries) > 1)
        * (
            f"Runs that share a group's letter do not differ significantly ({name_of_test(entries)}, "
            "Holm-corrected). The interval of the gap to the leader is not corrected."
        ),
        (RANGE in columns)
        * "A tempo range is the method's own, or one that you set: searched, or moved into by octaves.",
        too_small(comparison),
    )


def _range_cells(entry: Entry) -> dict[str, Cell]:
    if (bounds := entry.run.tempo_range) is None:
        return {RANGE: None, OUTSIDE: None}
    outside = (entry.scores.reference < bounds.low) | (entry.scores.reference > bounds.high)
    return {
        RANGE: Span(f"{bounds.low:.4g}-{bounds.high:.4g}, {bounds.how}"),
        OUTSIDE: Number(100 * float(outside.mean())),
    }


def _extras(scores: Scores) -> dict[str, Cell]:
    return {
        "Failed": scores.count("failed"),
        "No estimate": scores.count("no_estimate"),
        "ms a track": number(scores.seconds, scale=1000),
        **beat_cells(scores, scores.everything),
        "P-score": _mean_cell([own.p_scores for own in each_repeat(scores)], False),
    }


def beat_cells(scores: Scores, mask: np.ndarray, percent: bool = False) -> dict[str, Cell]:
    """The cells of BEATS and DOWNBEATS, which are empty where there is no such score."""
    repeats = np.array([np.concatenate([own.beats, own.downbeats])[:, mask] for own in each_repeat(scores)])
    return {name: _mean_cell(repeats[:, i], percent) for i, name in enumerate(BEATS + DOWNBEATS)}


def _mean_cell(repeats: Iterable[np.ndarray], percent: bool) -> Number | None:
    means = [mean(values) for values in repeats]
    return Number.of(means, scale=100) if percent else Number.of(means, 3)


def _authors_left_out(comparison: Comparison) -> Iterator[str]:
    """The notice's kind ends in the cure, in brackets."""
    ids = {prediction.track.id for prediction in comparison.first.predictions}
    systems: dict[tuple[str, int], list[str]] = {}
    for entry in comparison.entries:
        kinds = Counter(n.kind for n in entry.run.notices if n.kind.startswith(LEFT_OUT) and n.item in ids)
        for kind_and_count in kinds.items():
            systems.setdefault(kind_and_count, []).append(entry.label)
    for (kind, count), labels in systems.items():
        cure = "".join(re.findall(r" \(.*\)$", kind))
        yield f"The authors of {listed(labels)} left out {count} of these tracks, counted as wrong{cure}."


def _notices(comparison: Comparison) -> list[str]:
    """Each reading and each kind of notice once, with the runs that have it, unless all do."""
    texts: dict[str, dict[str, None]] = {}
    for entry in comparison.entries:
        for run in repeats_of(entry.run):
            kinds = Counter(notice.kind for notice in run.notices if not notice.kind.startswith(LEFT_OUT))
            counts = (f"Listed in the run's notices.csv: {kind} ({count})" for kind, count in kinds.items())
            for text in (*run.readings, *counts):
                texts.setdefault(text.rstrip("."), {})[entry.label] = None
    paragraphs: dict[str, list[str]] = {}
    for text, labels in texts.items():
        runs = listed([*labels]) if len(labels) < len(comparison.entries) else "every run"
        paragraphs.setdefault(runs, []).append(f"{text}.")
    return [f"For {runs}: {' '.join(own)}" for runs, own in paragraphs.items()]
