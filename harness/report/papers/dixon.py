"""Dixon's Table 1."""

import numpy as np

from .... import metrics
from ....datasets.resources import packaged
from ....metrics.errors import DIXON_BANDS
from ...records.prediction import Prediction
from ...records.scoring import mean
from ...records.table import Cell, Number, Rate, Table, number
from ..comparison import Comparison
from .verdicts import entries_of

SONG_COLUMNS = 12  # with more tracks than this, Dixon's table has a column for each genre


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
    entries = entries_of(comparison, "dixon")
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
