"""Each paper's own tables under its own scoring rule, beside the published figures."""

import numpy as np

from ... import metrics
from ...datasets.resources import packaged
from ...metrics.accuracy import ACCURACY1, ACCURACY2, ALONSO, WEI
from ...metrics.errors import DIXON_BANDS
from ..prediction import Prediction
from ..scoring import mean
from ..summary import make_up_table
from ..table import Cell, Number, Rate, Table, number
from .comparison import Comparison, Entry
from .leaderboard import beat_cells

SONG_COLUMNS = 12  # with more tracks than this, Dixon's table has a column for each genre
VERDICT = "A figure agrees if the published one lies in our 95% interval."


def experiment_tables(comparison: Comparison) -> list[Table]:
    """The tables of each experiment to which one of the runs belongs."""
    asked = {entry.run.request.experiment for entry in comparison.entries}
    return [table for name, tables in EXPERIMENTS.items() if name in asked for table in tables(comparison)]


def _entries(comparison: Comparison, algo: str | None) -> list[Entry]:
    return [entry for entry in comparison.entries if entry.run.request.algo == algo]


def _same_data(comparison: Comparison, dataset: str) -> tuple[bool, str]:
    """Whether these are all of a paper's tracks with its labels, and a sentence that says so."""
    configs = [entry.run.request.config["dataset"] for entry in comparison.entries]
    if comparison.entries[0].run.request.dataset != dataset:
        return (
            False,
            f"Not the same data: the published figures are on {dataset}, so they cannot be compared.",
        )
    if any(
        c.get("labels", "original") != "original" or c.get("duplicates", "keep") != "keep" for c in configs
    ):
        return False, "Not the same data: the published figures use the original labels and keep duplicates."
    if len(comparison.reference) != comparison.about.full_size:
        share = f"{len(comparison.reference)} of its {comparison.about.full_size} tracks"
        return False, f"The same dataset, but {share}, so the figures cannot be compared."
    return True, f"The same data, complete. {VERDICT}"


def _verdict(entry: Entry, ours: Rate, published: float, same: bool) -> Cell:
    if not same or entry.scores.count("failed"):
        return None
    low, high = ours.bounds
    return "agrees" if low <= published / 100 <= high else "differs"


def _without_empty_columns(table: Table) -> Table:
    keep = [i for i in range(len(table.columns)) if any(row[i] is not None for row in table.rows)]
    rows = [[row[i] for i in keep] for row in table.rows]
    return Table(table.name, table.title, table.data, [table.columns[i] for i in keep], rows, table.note)


def alonso_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["alonso_2004"]
    methods = paper["methods"]
    note = (
        "Percent correct under the paper's rule: within 5% of 1/2, 1 or 2 times the estimate. Not the same "
        "data: its 489 excerpts were never published. Our no_sef runs use a stand-in front end. Source: "
        f"{paper['source']}."
    )
    overall: list[list[Cell]] = []
    for method, figures in methods.items():
        ours = [
            [e.label, e.scores.rate(ALONSO, interval=True)] for e in _entries(comparison, figures.get("algo"))
        ]
        overall += [[method, Number(figures["total"]), *cells] for cells in ours or [[None, None]]]
    entries = [entry for figures in methods.values() for entry in _entries(comparison, figures.get("algo"))]
    by_genre: list[list[Cell]] = [
        [genre, int(mask.sum()), *(entry.scores.rate(ALONSO, mask) for entry in entries)]
        for genre, mask in comparison.first.genres.items()
    ]
    published: list[list[Cell]] = [
        [genre, count, *(Number(figures["genres"][i]) for figures in methods.values())]
        for i, (genre, count) in enumerate(paper["table_1"].items())
    ]
    data = comparison.data
    return [
        make_up_table(comparison.first, data),
        Table(
            "alonso_table_2",
            "Alonso's Table 2",
            data,
            ["Method", "Published", "Our run", "Ours"],
            overall,
            note,
        ),
        Table(
            "alonso_table_3",
            "Alonso's Table 3, ours",
            data,
            ["Genre", "n", *(e.label for e in entries)],
            by_genre,
            note,
        ),
        Table(
            "alonso_table_3_published",
            "Alonso's Table 3, published",
            "the paper's 489 excerpts",
            ["Genre", "n", *methods],
            published,
            paper["remark"],
        ),
    ]


def tryfou_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["tryfou_2011"]
    source = f"{paper['remark']} Source: {paper['source']}."
    same, sentence = _same_data(comparison, "ballroom")
    ranks: list[list[Cell]] = []
    for entry in _entries(comparison, "tryfou_simple"):
        hits = metrics.hits_by_rank(
            comparison.reference, [p.outcome.estimate.candidates for p in entry.scores.predictions]
        )
        for rank, (each, cumulative) in enumerate(zip(*paper["table_1"].values(), strict=True)):
            so_far = Rate.of(hits[:, : rank + 1].sum(axis=1), interval=True)
            ours = [entry.label, f"T{rank + 1}", Rate.of(hits[:, rank]), Number(each, 2)]
            ranks.append([*ours, so_far, Number(cumulative, 2), _verdict(entry, so_far, cumulative, same)])
    columns = [
        "Run",
        "Winning tempo",
        "Acc1",
        "Published on ballroom",
        "Cumulative",
        "Published cumulative",
        "Verdict",
    ]
    tables = [
        Table("tryfou_table_1", "Tryfou's Table 1", comparison.data, columns, ranks, f"{sentence} {source}")
    ]

    dataset = "songs" if comparison.entries[0].run.request.dataset == "songs" else "ballroom"
    same, sentence = _same_data(comparison, dataset)
    rows: list[list[Cell]] = []
    for method, figures in paper["table_2"].items():
        for entry in _entries(comparison, figures["algo"]):
            rows += [[method, *row] for row in _beside(entry, figures[dataset], same)]
    columns = ["Method", "Run", "Measure", "Ours", f"Published on {dataset}", "Verdict"]
    tables.append(
        Table("tryfou_table_2", "Tryfou's Table 2", comparison.data, columns, rows, f"{sentence} {source}")
    )
    return [_without_empty_columns(table) for table in tables if table.rows]


def _beside(entry: Entry, published: list[float], same: bool) -> list[list[Cell]]:
    """Accuracy1 and Accuracy2, each with its published figure."""
    rates = {
        protocol.title: entry.scores.rate(protocol, interval=True) for protocol in (ACCURACY1, ACCURACY2)
    }
    return [
        [entry.label, title, rate, Number(figure, 2), _verdict(entry, rate, figure, same)]
        for (title, rate), figure in zip(rates.items(), published, strict=True)
    ]


def contest_tables(comparison: Comparison) -> list[Table]:
    """On Songs, the entries of the ISMIR 2004 contest."""
    if comparison.entries[0].run.request.dataset != "songs":
        return []
    contest = packaged("published")["contest_2004"]
    same, sentence = _same_data(comparison, "songs")
    rows: list[list[Cell]] = []
    for name, figures in contest["songs"].items():
        ours = [
            row
            for entry in _entries(comparison, figures.get("algo"))
            for row in _beside(entry, figures["scores"], same)
        ]
        alone = [
            [None, p.title, None, Number(s, 2), None]
            for p, s in zip((ACCURACY1, ACCURACY2), figures["scores"], strict=True)
        ]
        rows += [[name, *row] for row in ours or alone]
    columns = ["Contest entry", "Our run", "Measure", "Ours", "Published", "Verdict"]
    note = f"{sentence} {contest['remark']} Source: {contest['source']}."
    return [
        _without_empty_columns(
            Table("contest_2004", "The ISMIR 2004 contest", comparison.data, columns, rows, note)
        )
    ]


def dixon_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["dixon_1999"]
    groups = comparison.first.genres
    if len(comparison.reference) <= SONG_COLUMNS:
        positions = np.arange(len(comparison.reference))
        groups = {p.track.id: positions == i for i, p in enumerate(comparison.first.predictions)}
    note = (
        "Percent of windows by the error of their inter-beat interval before continuity, against the "
        "reference beats in the window, or else the track's tempo. Another metrical level counts as an "
        "error, and so does a track with no window. Variation is the range of the reference interval within "
        "a track, as a mean. Not the same data: the paper's six songs are not named."
    )
    tables = []
    entries = _entries(comparison, "dixon")
    for count, entry in enumerate(
        [e for e in entries if e.run.request.experiment == "dixon_1999"] or entries, 1
    ):
        fragments = [_fragments(prediction) for prediction in entry.scores.predictions]
        variation = np.array([own[1] for own in fragments])
        masks = [*groups.values(), entry.scores.everything]
        bands = [np.concatenate([fragments[i][0] for i in np.flatnonzero(mask)]) for mask in masks]
        rows: list[list[Cell]] = [
            [name, *(Rate.of(b == i) for b in bands)] for i, name in enumerate(DIXON_BANDS)
        ]
        rows.append(["Variation", *(number(mean(variation[mask]), scale=100) for mask in masks)])
        rows.append(["Windows", *map(len, bands)])
        name, title = "dixon_table_1" + f"_{count}" * (count > 1), f"Dixon's Table 1, {entry.label}"
        tables.append(Table(name, title, comparison.data, ["Errors", *groups, "All"], rows, note))
    songs = paper["table_1"]
    rows = [
        [name, *(Number(song[i]) for song in songs.values())]
        for i, name in enumerate((*DIXON_BANDS, "Variation"))
    ]
    title, source = "Dixon's Table 1, published", f"Source: {paper['source']}."
    return [
        *tables,
        Table("dixon_table_1_published", title, "the paper's six songs", ["Errors", *songs], rows, source),
    ]


def _fragments(prediction: Prediction) -> tuple[np.ndarray, float]:
    """The error band of each window, and how much the reference varies between them."""
    track, windows = prediction.track, prediction.outcome.estimate.windows
    if not windows:
        return np.array([len(DIXON_BANDS) - 1]), np.nan
    beats = np.array(track.beats or ())
    inside = [beats[(beats >= window.start) & (beats <= window.end)] for window in windows]
    intervals = np.array([np.diff(own).mean() if len(own) > 2 else 60 / track.bpm for own in inside])
    variation = np.ptp(intervals) / intervals.mean() if track.beats and len(windows) > 1 else np.nan
    return metrics.dixon_band(60 / intervals, [window.local_bpm for window in windows]), float(variation)


def nava_tables(comparison: Comparison) -> list[Table]:
    rows: list[list[Cell]] = [
        [
            e.label,
            genre,
            int(mask.sum()),
            e.scores.rate(ACCURACY1, mask),
            e.scores.rate(ACCURACY2, mask),
            *beat_cells(e.scores, mask).values(),
        ]
        for e in _entries(comparison, "nava")
        for genre, mask in e.scores.genres_and_total
    ]
    columns = ["Run", "Genre", "n", ACCURACY1.title, ACCURACY2.title, "Beat F", "CMLt", "AMLt"]
    note = "The paper gives no accuracy figure, so there is none to compare with."
    table = Table("nava_genres", "Nava: tempo and beat scores by genre", comparison.data, columns, rows, note)
    return [_without_empty_columns(table)] if rows else []


def wei_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["wei_2025"]
    figures, reference = paper["table_1"], comparison.reference
    same, sentence = _same_data(comparison, "edm_tr9")

    def row(label: str, estimate: np.ndarray) -> list[Cell]:
        rates = [Rate.of(protocol.hits(reference, estimate), interval=True) for protocol in WEI]
        deviation = number(mean(metrics.deviation_rate(reference, estimate)), 2, scale=100)
        return [label, len(reference), *(cell for rate in rates for cell in (rate.hits, rate)), deviation]

    rows: list[list[Cell]] = []
    for entry in _entries(comparison, "wei"):
        verdicts = [
            _verdict(entry, entry.scores.rate(p), f, same)
            for p, f in zip(WEI, figures["percent"], strict=True)
        ]
        rows.append(
            [
                *row(entry.label, entry.scores.estimate),
                ", ".join(map(str, verdicts)) if all(verdicts) else None,
            ]
        )
    tempi = np.arange(np.floor(reference.min()), np.ceil(reference.max()) + 1)
    counts = np.array([WEI[0].hits(reference, tempo).sum() for tempo in tempi])
    best = tempi[counts == counts.max()]
    constant = best[len(best) // 2]
    rows.append([*row(f"constant: always {constant:g} BPM", np.full_like(reference, constant)), None])
    pairs = zip(figures["correct"], figures["percent"], strict=True)
    rows.append(
        ["Published", figures["tracks"], *(c for hits, p in pairs for c in (hits, Number(p, 2))), None, None]
    )
    columns = [
        "Run",
        "n",
        *(f"Acc{i}{unit}" for i in (1, 2, 3) for unit in (" tracks", " %")),
        "Mean deviation %",
        "Verdict",
    ]
    note = (
        "Correct under the paper's rule: within 15 BPM. On a narrow range of tempi a constant does as well, "
        f"so the best one is shown. {sentence} Source: {paper['source']}."
    )
    return [
        _without_empty_columns(Table("wei_table_1", "Wei's Table I", comparison.data, columns, rows, note))
    ]


EXPERIMENTS = {
    "alonso_2004": alonso_tables,
    "tryfou_2011": tryfou_tables,
    "dixon_1999": dixon_tables,
    "nava_2004": nava_tables,
    "wei_2025": wei_tables,
}
