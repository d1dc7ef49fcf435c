"""The best setting of each method that ran with several."""

from collections.abc import Iterator

import numpy as np

from ....metrics import cross_validated
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.table import Cell, Number, Table
from ..analysis.comparison import Comparison
from ..analysis.sweeps import Sweep, find_sweeps
from .blocks import Beside, Block, Chart, Material, Part

FOLDS = 5


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    for sweep in find_sweeps(comparison):
        table = best_setting_table(comparison, sweep)
        yield Part(f"Sweep of {sweep.algo}", [Beside([table, Chart("sweep_scores", (comparison, sweep))])])


def best_setting_table(comparison: Comparison, sweep: Sweep) -> Table:
    rows: list[list[Cell]] = []
    for protocol in (ACCURACY1, ACCURACY2):
        hits = np.array([entry.scores.hits(protocol) for entry in sweep.entries])
        totals = hits.sum(axis=1).round(9)
        best, ties = sweep.entries[int(totals.argmax())], int((totals == totals.max()).sum()) - 1
        honest = Number(100 * cross_validated(hits, FOLDS), 2) if hits.shape[1] >= FOLDS else None
        label = best.label + f", tied with {ties} more" * (ties > 0)
        rows.append([protocol.title, label, best.scores.rate(protocol, interval=True), honest])
    note = (
        f"The best of {len(sweep.entries)} settings was picked on these tracks, so its score is optimistic. "
        f"The cross-validated score picks on {FOLDS - 1} of {FOLDS} folds and scores on the other, over 20 "
        "seeded splits. It is the one to expect on new music of this kind."
    )
    columns = ["Measure", "Best setting", "Optimistic", "Cross-validated"]
    return Table(f"sweep_{sweep.algo}", f"Best setting of {sweep.algo}", comparison.data, columns, rows, note)
