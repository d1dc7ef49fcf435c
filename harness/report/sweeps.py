"""Runs of one algorithm that differ in their parameters."""

from dataclasses import dataclass

import numpy as np

from ...metrics import cross_validated
from ...metrics.accuracy import ACCURACY1, ACCURACY2
from ..records.table import Cell, Number, Table
from .comparison import Comparison, Entry
from .naming import WRAPPERS, differing, flat, is_released_wei, range_text, value_order

FOLDS = 5


@dataclass(frozen=True)
class Sweep:
    """`points` holds the values of `keys` for each of `entries`, in rising order."""

    algo: str
    keys: list[str]
    points: list[tuple[object, ...]]
    entries: list[Entry]


def find_sweeps(comparison: Comparison) -> list[Sweep]:
    sweeps = []
    for algo in sorted({entry.run.request.algo for entry in comparison.entries} - {*WRAPPERS}):
        entries = [entry for entry in comparison.entries if entry.run.request.algo == algo]
        entries = [entry for entry in entries if not is_released_wei(entry.run)] or entries
        configs = [flat(entry.run.request.config["algo"]) for entry in entries]
        if differing(configs):
            for config, entry in zip(configs, entries, strict=True):
                config["tempo_range"] = range_text(entry.run.request) or "own"
            keys = differing(configs)
            points = [tuple(config.get(key) for key in keys) for config in configs]
            order = sorted(range(len(points)), key=lambda i: [value_order(value) for value in points[i]])
            sweeps.append(Sweep(algo, keys, [points[i] for i in order], [entries[i] for i in order]))
    return sweeps


def best_setting_table(comparison: Comparison, sweep: Sweep) -> Table:
    rows: list[list[Cell]] = []
    for protocol in (ACCURACY1, ACCURACY2):
        hits = np.array([entry.scores.hits(protocol) for entry in sweep.entries])
        totals = hits.sum(axis=1)
        best, ties = sweep.entries[int(totals.argmax())], int((totals == totals.max()).sum()) - 1
        honest = Number(100 * cross_validated(hits, FOLDS), 2) if hits.shape[1] >= FOLDS else None
        label = best.label + f", tied with {ties} more" * (ties > 0)
        rows.append([protocol.title, label, best.scores.rate(protocol, interval=True), honest])
    note = (
        f"The best of {len(sweep.entries)} settings was picked on these tracks, so its score is optimistic. "
        f"The cross-validated score picks on {FOLDS - 1} of {FOLDS} folds and scores on the other, over 20 "
        "seeded splits: expect that on new music of this kind."
    )
    columns = ["Measure", "Best setting", "Optimistic", "Cross-validated"]
    return Table(f"sweep_{sweep.algo}", f"Best setting of {sweep.algo}", comparison.data, columns, rows, note)
