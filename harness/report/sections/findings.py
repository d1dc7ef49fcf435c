"""The overview in a few sentences: who leads, what is real, who fails to beat a constant, and the limits."""

from collections.abc import Iterable, Iterator

import numpy as np

from ....metrics import Protocol, holm, repeated_p
from ....metrics.accuracy import ACCURACY1
from ...records.run import counted
from ..analysis.comparison import BOTH, floor_hits
from ..analysis.identity import training_of
from ..analysis.naming import listed
from ..analysis.overview import Overview, Row
from ..analysis.repeats import all_estimates, all_hits, each_repeat
from ..analysis.significance import ALPHA, too_small
from ..analysis.sweeps import find_sweeps
from .blocks import Finding
from .wording import short

MOST_NAMES = 4  # in one clause
MOST_LETTERS = 200  # of a list that the table shows as well


def findings(overview: Overview, left_out: int = 0) -> list[Finding]:
    """`left_out` counts the varied and degraded runs that the overview does not have."""
    topics = {
        "Who leads": _leaders(overview),
        "What is real": _real(overview),
        "Against a constant": _against_constant(overview),
        "Limits": _limits(overview, left_out),
    }
    return [Finding(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences))]


def _who_and_where(overview: Overview, names: Iterable[tuple[int, list[str]]]) -> str:
    """From the names in each column: "a and b on x; c on y and z"."""
    places: dict[str, list[str]] = {}
    for column, own in names:
        if own:
            others = [row.label for row in overview.rows_in(column) if row.label not in own]
            who = listed(own) if len(own) <= MOST_NAMES else f"{len(own)} methods"
            if not others and len(own) > 2:
                who = "all"
            elif len(others) <= MOST_NAMES < len(own):
                who = f"all but {listed(others)}"
            places.setdefault(who, []).append(overview.columns[column].title)
    return "; ".join(f"{who} on {listed(titles)}" for who, titles in places.items())


def _best(scores: dict[str, float]) -> tuple[list[str], str]:
    highest = max(scores.values())
    return [name for name, value in scores.items() if highest - value < 1e-9], f"{100 * highest:.1f}%"


def _leaders(overview: Overview) -> Iterator[str]:
    def scores(column: int, protocol: Protocol) -> dict[str, float]:
        rows = overview.rows_in(column)
        return {row.label: overview.entry(row, column).scores.rate(protocol).value for row in rows}

    def claims(by_measure: list[dict[str, float]]) -> str:
        parts = []
        for protocol, rates in zip(BOTH, by_measure, strict=True):
            names, score = _best(rates)
            who = "all tie" if len(names) == len(rates) > 1 else listed(names, MOST_NAMES)
            parts.append(f"{who} in {short(protocol)} ({score})")
        return "; ".join(parts) + "."

    if len(overview.rows) == 1:
        yield f"{overview.rows[0].label} is the only method here, so there is no ranking."
    elif not (contested := overview.contested):
        yield "No two methods ran on the same tracks, so there is no ranking."
    elif len(contested) == 1:
        yield f"On {overview.columns[contested[0]].title}: {claims([scores(contested[0], p) for p in BOTH])}"
    else:
        means = [{r.label: m for r in overview.rows if (m := overview.mean(r, p)) is not None} for p in BOTH]
        if len(means[0]) > 1:
            among = f", among the {len(means[0])} methods that ran on all" * (
                len(means[0]) < len(overview.rows)
            )
            yield f"On the mean of {len(overview.averaged)} datasets{among}: {claims(means)}"
        leaders = ((column, _best(scores(column, ACCURACY1))[0]) for column in contested)
        yield f"By dataset, in Acc1: {_who_and_where(overview, leaders)}."


def _real(overview: Overview) -> Iterator[str]:
    if not (contested := overview.contested):
        return
    claims: dict[str, list[str]] = {}
    for protocol in BOTH:
        behind = (
            (c, [row.label for row in overview.rows_in(c) if overview.is_behind(row, c, protocol)])
            for c in contested
        )
        if text := _who_and_where(overview, behind):
            claims.setdefault(text, []).append(short(protocol))
    if sum(map(len, claims)) > MOST_LETTERS:
        yield "Each score with a \N{DAGGER} is significantly behind the leader of its column."
    else:
        for text, measures in claims.items():
            yield f"Significantly behind the leader in {listed(measures)}: {text}."
    yield f"No {'other ' * bool(claims)}gap to a leader in this table is significant."
    small: dict[bool, list[str]] = {}
    for column, comparison in enumerate(overview.columns):
        if too_small(comparison):
            told = any(standings[column].differs.any() for standings in overview.standings.values())
            size = counted(len(comparison.reference), "track")
            small.setdefault(told, []).append(comparison.title + f" ({size})" * ("(" not in comparison.title))
    if True in small:
        yield f"Only very large gaps can show on {listed(small[True])}."
    if False in small:
        yield f"Too small to tell any two methods apart: {listed(small[False])}."


def _against_constant(overview: Overview) -> Iterator[str]:
    below, unproven = [], []
    for column, comparison in enumerate(overview.columns):
        floor = floor_hits(comparison, ACCURACY1)
        rows = [row for row in overview.rows_in(column) if row.run.request.algo != "constant"]
        hits = [all_hits(overview.entry(row, column).scores, ACCURACY1) for row in rows]
        leads = [own.sum() / len(own) - floor.sum() for own in hits]
        tests = list(zip(rows, leads, holm([repeated_p(own, floor) for own in hits]), strict=True))
        below.append((column, [row.label for row, lead, _ in tests if lead <= 0]))
        if not too_small(comparison):
            unsure = [row.label for row, lead, p in tests if lead > 0 and p >= ALPHA]
            unproven.append((column, unsure))
    if all(row.run.request.algo == "constant" for row in overview.rows):
        return
    if text := _who_and_where(overview, below):
        yield f"No better in Acc1 than always answering the best single tempo: {text}."
    else:
        yield "Every method has a higher Acc1 than always answering the best single tempo."
    if text := _who_and_where(overview, unproven):
        yield f"Better than that tempo, but not significantly: {text}."


def _limits(overview: Overview, left_out: int) -> Iterator[str]:
    columns = overview.columns
    if columns[0].degraded:
        yield "All this audio is degraded."
    if synthetic := [c.title for c in columns if c.about.synthetic]:
        yield f"Synthetic music: {listed(synthetic)}."
    sizes = [(c.about.name if c.note else c.title, len(c.reference), c.about.full_size or 0) for c in columns]
    if partial := [f"{title} {count} of {full}" for title, count, full in sizes if count < full]:
        yield f"Partial data: {listed(partial)} tracks."
    if shared := [c.title for c in columns if c.note]:
        yield f"Runs with different tracks are compared only on those that they share: {listed(shared)}."
    seen = (
        (i, [r.label for r in overview.rows_in(i) if training_of(overview.entry(r, i).run) == "trained on"])
        for i in range(len(columns))
    )
    if text := _who_and_where(overview, seen):
        yield f"Trained on the tracks that score them, and so optimistic: {text}."
    yield from _about_repeats(overview)
    for status, words in (("failed", "Failed tracks"), ("no_estimate", "Tracks without an estimate")):
        counts = {row.label: _tracks_with(status, overview, row) for row in overview.rows}
        if names := [f"{count} for {label}" for label, count in counts.items() if count]:
            many = f"up to {max(counts.values())} for each of {len(names)} methods"
            yield f"{words} count as wrong: {many if len(names) > MOST_NAMES else listed(names)}."
    bounds = {
        entry.run.tempo_range and (entry.run.tempo_range.low, entry.run.tempo_range.high)
        for comparison in columns
        for entry in comparison.entries
        if entry.run.request.algo != "constant"
    }
    if len(bounds - {None}) > 1:
        yield "The methods have different tempo ranges, which alone can change a ranking."
    elif None in bounds and overview.contested:
        yield "Some methods have no known tempo range, so the ranges may differ."
    if any(len(row.places) < len(columns) for row in overview.rows):
        yield "Not every method ran on every set of tracks."
    if swept := sorted({sweep.algo for comparison in columns for sweep in find_sweeps(comparison)}):
        yield f"The best setting of {listed(swept)} is picked on these tracks, which flatters it."
    if hidden := len(overview.all_rows) - len(overview.rows):
        yield f"This table leaves out {counted(hidden, 'more setting')}, which the leaderboards have."
    if left_out:
        yield f"This table leaves {counted(left_out, 'varied or degraded run')} to the sections below."


def _about_repeats(overview: Overview) -> Iterator[str]:
    same, uneven, pairs = [], [], []
    for row in overview.rows:
        answers = [all_estimates(overview.entry(row, column).scores) for column in row.places]
        counts = {len(own) for own in answers}
        if len(counts) > 1:
            uneven.append(row.label)
        if max(counts) > 1 and all(np.array_equal(one, own[0], True) for own in answers for one in own):
            same.append(row.label)
        elif 2 in counts and overview.contested:
            pairs.append(row.label)
    if same:
        yield f"All repeats of {listed(same)} gave the same answers: does ${{repeat}} change the model?"
    if pairs:
        yield f"With only two repeats of {listed(pairs)}, none but very large gaps can be significant."
    if uneven:
        yield f"The number of repeats of {listed(uneven)} differs between datasets."


def _tracks_with(status: str, overview: Overview, row: Row) -> int:
    """Each track counts once, though it may be in several of a dataset's sets, or in several repeats."""
    return len(
        {
            (overview.columns[column].about.name, prediction.track.id)
            for column in row.places
            for scores in each_repeat(overview.entry(row, column).scores)
            for prediction in scores.predictions
            if prediction.outcome.status == status
        }
    )
