"""Dixon's Table 1, before and after his continuity constraint."""

from typing import NamedTuple

import numpy as np

from ..... import metrics
from .....datasets.resources import packaged
from .....metrics.accuracy import FACTORS_2
from .....metrics.errors import DIXON_BANDS
from ....records.prediction import Prediction
from ....records.scoring import mean
from ....records.table import Cell, Number, Rate, Table, number
from ...analysis.comparison import Comparison, Entry
from .verdicts import entries_of

SONG_COLUMNS = 12  # with more tracks than this, Dixon's table has a column for each genre
OTHER_LEVEL = "> 5%, but within 5% of another metrical level"


def dixon_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["dixon_1999"]
    groups = comparison.first.genres
    if len(comparison.reference) <= SONG_COLUMNS:
        positions = np.arange(len(comparison.reference))
        groups = {p.track.id: positions == i for i, p in enumerate(comparison.first.predictions)}
    note = (
        "Percent of windows by the error of their inter-beat interval before continuity, against the "
        "reference beats in the window, or else the track's tempo. Another metrical level counts as an "
        "error, and so does a track with no window; the last row gives the windows at 2 or 3 times the "
        "reference tempo, or a half or a third of it. Variation is the range of the reference interval "
        "within a track, as a mean. Not the same data: the paper's six songs are not named."
    )
    tables = []
    entries = entries_of(comparison, "dixon")
    for count, entry in enumerate(
        [e for e in entries if e.run.request.experiment == "dixon_1999"] or entries, 1
    ):
        before, wrong = _rows(entry, list(groups.values()), after_continuity=False)
        after, still_wrong = _rows(entry, list(groups.values()), after_continuity=True)
        claim = (
            "The same windows after the continuity constraint, which compares each window with earlier ones "
            f"only. The paper says that this corrects all of the errors; here "
            f"{100 * still_wrong.value:.1f}% of the windows are still off by over 5%, "
            f"against {100 * wrong.value:.1f}% before."
        )
        ending, columns = (
            f"_{count}" * (count > 1),
            ["Errors", *(f"{name} (genre)" if name == "All" else name for name in groups), "All"],
        )
        for stage, rows, words in (("", before, note), (" after continuity", after, claim)):
            name, title = f"dixon_table_1{stage.replace(' ', '_')}{ending}", f"Dixon's Table 1{stage}"
            tables.append(Table(name, f"{title}, {entry.label}", comparison.data, columns, rows, words))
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


def _rows(entry: Entry, groups: list[np.ndarray], after_continuity: bool) -> tuple[list[list[Cell]], Rate]:
    """The table's rows, and the share of all windows that are in the worst band."""
    fragments = [_fragments(prediction, after_continuity) for prediction in entry.scores.predictions]
    variation = np.array([own.variation for own in fragments])
    masks = [*groups, entry.scores.everything]
    columns = [[fragments[i] for i in np.flatnonzero(mask)] for mask in masks]
    bands = [np.concatenate([own.bands for own in column]) for column in columns]
    rows: list[list[Cell]] = [[name, *(Rate.of(b == i) for b in bands)] for i, name in enumerate(DIXON_BANDS)]
    rows.append(["Variation", *(number(mean(variation[mask]), scale=100) for mask in masks)])
    rows.append(["Windows", *map(len, bands)])
    levels = [np.concatenate([own.at_other_level for own in column]) for column in columns]
    rows.append([OTHER_LEVEL, *map(Rate.of, levels)])
    return rows, Rate.of(bands[-1] == len(DIXON_BANDS) - 1)


class _Fragments(NamedTuple):
    """Each window's error band and whether it is at another level, and how much the reference varies."""

    bands: np.ndarray
    at_other_level: np.ndarray
    variation: float


def _fragments(prediction: Prediction, after_continuity: bool) -> _Fragments:
    track, windows = prediction.track, prediction.outcome.estimate.windows
    worst = len(DIXON_BANDS) - 1
    if not windows:
        return _Fragments(np.array([worst]), np.array([False]), np.nan)
    beats = np.array(track.beats or ())
    inside = [beats[(beats >= window.start) & (beats <= window.end)] for window in windows]
    intervals = np.array([np.diff(own).mean() if len(own) > 2 else 60 / track.bpm for own in inside])
    variation = np.ptp(intervals) / intervals.mean() if track.beats and len(windows) > 1 else np.nan
    local = [window.bpm if after_continuity else window.local_bpm for window in windows]
    bands, *others = (metrics.dixon_band(factor * 60 / intervals, local) for factor in FACTORS_2)
    return _Fragments(bands, np.min(others, axis=0) < worst, float(variation))
