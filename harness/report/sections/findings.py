"""The overview in a few sentences: who leads, what is real, who fails to beat a constant, and the limits."""

from collections.abc import Iterable, Iterator

from ....metrics import Protocol, holm, mcnemar_p
from ....metrics.accuracy import ACCURACY1
from ...records.run import counted
from ..analysis.comparison import BOTH, floor_hits
from ..analysis.naming import listed
from ..analysis.overview import Overview, Row
from ..analysis.significance import ALPHA, too_small
from ..analysis.sweeps import find_sweeps
from .blocks import Finding

MOST_NAMES = 4  # in one clause


def findings(overview: Overview, left_out: int = 0) -> list[Finding]:
    """`left_out` counts the varied and degraded runs that the overview does not have."""
    topics = {
        "Who leads": _leaders(overview),
        "What is real": _real(overview),
        "Against a constant": _against_constant(overview),
        "Limits": _limits(overview, left_out),
    }
    return [Finding(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences))]


def _name(protocol: Protocol) -> str:
    return protocol.title.removesuffix(" 4%")


def _who_and_where(overview: Overview, names: Iterable[tuple[int, list[str]]]) -> str:
    """From the names in each column: "a and b on x; c on y and z"."""
    places: dict[str, list[str]] = {}
    for column, own in names:
        if own:
            everyone = len(own) == len(overview.rows_in(column)) > 2
            who = "all" if everyone else f"{len(own)} methods" if len(own) > MOST_NAMES else listed(own)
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
            parts.append(f"{who} in {_name(protocol)} ({score})")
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
            among = f", of the {len(means[0])} methods on all" * (len(means[0]) < len(overview.rows))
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
            claims.setdefault(text, []).append(_name(protocol))
    for text, measures in claims.items():
        yield f"Significantly behind the leader in {listed(measures)}: {text}."
    yield f"No {'other ' * bool(claims)}gap to a leader in this table is significant."
    if small := [
        f"{c.title} ({counted(len(c.reference), 'track')})" for c in overview.columns if too_small(c)
    ]:
        yield f"Too small to tell: {listed(small)}."


def _against_constant(overview: Overview) -> Iterator[str]:
    below, unproven = [], []
    for column, comparison in enumerate(overview.columns):
        floor = floor_hits(comparison, ACCURACY1)
        rows = [row for row in overview.rows_in(column) if row.run.request.algo != "constant"]
        hits = [overview.entry(row, column).scores.hits(ACCURACY1) for row in rows]
        tests = list(zip(rows, hits, holm([mcnemar_p(own, floor) for own in hits]), strict=True))
        below.append((column, [row.label for row, own, _ in tests if own.sum() <= floor.sum()]))
        if not too_small(comparison):
            unsure = [row.label for row, own, p in tests if own.sum() > floor.sum() and p >= ALPHA]
            unproven.append((column, unsure))
    if all(row.run.request.algo == "constant" for row in overview.rows):
        return
    if text := _who_and_where(overview, below):
        yield f"No better in Acc1 than always answering the best single tempo: {text}."
    else:
        yield "Every method has a higher Acc1 than always answering the best single tempo."
    if text := _who_and_where(overview, unproven):
        yield f"Above it, but not significantly: {text}."


def _limits(overview: Overview, left_out: int) -> Iterator[str]:
    columns = overview.columns
    if columns[0].degraded:
        yield "All this audio is degraded."
    if synthetic := [c.title for c in columns if c.about.synthetic]:
        yield f"Synthetic music: {listed(synthetic)}."
    sizes = [(c.title, len(c.reference), c.about.full_size or 0) for c in columns]
    if partial := [f"{title} {count} of {full}" for title, count, full in sizes if count < full]:
        yield f"Partial data: {listed(partial)} tracks."
    for status, words in (("failed", "Failed tracks"), ("no_estimate", "Tracks without an estimate")):
        counts = {row.label: _tracks_with(status, overview, row) for row in overview.rows}
        if names := [f"{label} {count}" for label, count in counts.items() if count]:
            yield f"{words} count as wrong: {listed(names)}."
    bounds = {
        entry.run.tempo_range and (entry.run.tempo_range.low, entry.run.tempo_range.high)
        for comparison in columns
        for entry in comparison.entries
        if entry.run.request.algo != "constant"
    }
    if len(bounds) > 1:
        yield "The methods have different tempo ranges, which alone can change a ranking."
    elif bounds == {None} and overview.contested:
        yield "The methods' tempo ranges are not recorded, and may differ."
    if any(len(row.places) < len(columns) for row in overview.rows):
        yield "Not every method ran on every set of tracks."
    if swept := sorted({sweep.algo for comparison in columns for sweep in find_sweeps(comparison)}):
        yield f"The best of several settings of {listed(swept)} is picked on these tracks, so is optimistic."
    if hidden := len(overview.all_rows) - len(overview.rows):
        yield f"The leaderboards have {counted(hidden, 'more setting')}."
    if left_out:
        yield f"Left to the sections below: {counted(left_out, 'varied or degraded run')}."


def _tracks_with(status: str, overview: Overview, row: Row) -> int:
    """Each track counts once, though it may be in several of a dataset's sets."""
    return len(
        {
            (overview.columns[column].about.name, prediction.track.id)
            for column in row.places
            for prediction in overview.entry(row, column).scores.predictions
            if prediction.outcome.status == status
        }
    )
