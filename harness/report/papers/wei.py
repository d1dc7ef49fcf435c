"""Wei's Table I."""

import numpy as np

from .... import metrics
from ....datasets.resources import packaged
from ....metrics.accuracy import WEI
from ...records.scoring import mean
from ...records.table import Cell, Number, Rate, Table, number
from ..comparison import Comparison
from .verdicts import entries_of, same_data, verdict, without_empty_columns


def wei_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["wei_2025"]
    figures, reference = paper["table_1"], comparison.reference
    same, sentence = same_data(comparison, "edm_tr9")

    def row(label: str, estimate: np.ndarray) -> list[Cell]:
        rates = [Rate.of(protocol.hits(reference, estimate), interval=True) for protocol in WEI]
        deviation = number(mean(metrics.deviation_rate(reference, estimate)), 2, scale=100)
        return [label, len(reference), *(cell for rate in rates for cell in (rate.hits, rate)), deviation]

    rows: list[list[Cell]] = []
    for entry in entries_of(comparison, "wei"):
        verdicts = [
            verdict(entry, entry.scores.rate(p), f, same)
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
        without_empty_columns(Table("wei_table_1", "Wei's Table I", comparison.data, columns, rows, note))
    ]
