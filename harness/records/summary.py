"""The tables of a single run."""

import re
from collections import defaultdict

from ...datasets.resources import alonso_genre_counts
from ...metrics import HEADLINE
from .run import Run, counted, describe
from .scoring import Scores, mean
from .table import Cell, Number, Span, Table


def run_tables(run: Run, scores: Scores) -> list[Table]:
    data = describe(run.about, len(run.predictions))
    rows: list[list[Cell]] = [
        [genre, int(mask.sum()), *(scores.rate(protocol, mask) for protocol in HEADLINE)]
        for genre, mask in scores.genres_and_total
    ]
    rows.append(["95% interval", None, *(Span(scores.rate(protocol).span) for protocol in HEADLINE)])
    changed = [text for text in run.request.overrides if re.match(r"\+*algo\.(?!depends_on|download)", text)]
    if run.request.name:
        changed = []  # the name says which method it is
    if (held := run.tempo_range) and held.how != "own":
        how = "searching" if held.how == "searched" else "moved by octaves into"
        changed.append(f"{how} {held.low:g} to {held.high:g} BPM")
    title = " ".join([run.request.name or run.request.algo, *changed])
    table = Table("genres", title, data, ["Genre", "n", *(p.title for p in HEADLINE)], rows, _note(scores))
    return [make_up_table(scores, data), table] if run.about.alonso_style else [table]


def _note(scores: Scores) -> str:
    parts = ["Percent correct."]
    if scores.count("ok") < len(scores.predictions):
        parts.append(
            f"Counted as wrong: {scores.count('failed')} failed, "
            f"{scores.count('no_estimate')} without an estimate."
        )
    if (f_measure := mean(scores.beats[0])) is not None:
        tracks = counted(sum(p.beat_scores is not None for p in scores.predictions), "track")
        parts.append(f"Beat F-measure {f_measure:.3f} on {tracks}.")
    if (f_measure := mean(scores.downbeats[0])) is not None:
        tracks = counted(sum(p.downbeat_scores is not None for p in scores.predictions), "track")
        parts.append(f"Downbeat F-measure {f_measure:.3f} on {tracks}.")
    if (p_score := mean(scores.p_scores)) is not None:
        parts.append(f"P-score {p_score:.3f}.")
    return " ".join(parts)


def make_up_table(scores: Scores, data: str) -> Table:
    """The corpus's genres beside those of Alonso's Table 1."""
    ours = {genre: int(mask.sum()) for genre, mask in scores.genres.items()}
    counts = (ours, alonso_genre_counts())
    rows: list[list[Cell]] = [
        [
            genre,
            *(
                cell
                for c in counts
                for cell in (c.get(genre, 0), Number(100 * c.get(genre, 0) / sum(c.values())))
            ),
        ]
        for genre in counts[1] | ours
    ]
    rows.append(["Total", *(cell for c in counts for cell in (sum(c.values()), Number(100)))])
    columns = ["Genre", "Pieces", "%", "Published pieces", "Published %"]
    return Table("alonso_table_1", "Make-up, beside Alonso's Table 1", data, columns, rows)


def notice_lines(run: Run, failures_only: bool = False) -> list[str]:
    """A line for each kind of trouble, with a count and its cases, or the first of many."""
    kinds = defaultdict(list)
    for prediction in run.predictions:
        track, outcome = prediction.track, prediction.outcome
        if outcome.error:
            kinds["failed"].append(f"{track.id}: {outcome.error}")
        elif outcome.note and outcome.audio_digest:
            kinds["unusual audio" if outcome.estimate.bpm else "no estimate"].append(
                f"{track.id}: {outcome.note}"
            )
    for notice in run.notices:
        kinds[notice.kind].append(notice.item)
    return [
        f"{kind} ({len(items)}): {'; '.join(items if len(items) <= 8 else [items[0], '...'])}"
        for kind, items in kinds.items()
        if kind == "failed" or not failures_only
    ]
