"""Wei's Table I."""

import re

import numpy as np

from ..... import metrics
from .....datasets.resources import packaged
from .....metrics.accuracy import ACCURACY1, ACCURACY2, WEI
from ....records.scoring import mean
from ....records.table import Cell, Number, Rate, Table
from ...analysis.comparison import Comparison, Entry
from ...analysis.repeats import all_estimates
from .verdicts import VERDICT, same_data, verdict, without_empty_columns

LOOP_NAME = re.compile(r"(\d+)bpm_tr9_drm_id_001_\d{4}$")


def wei_tables(comparison: Comparison) -> list[Table]:
    paper = packaged("published")["wei_2025"]
    figures, reference = paper["table_1"], comparison.reference
    same, sentence = same_data(comparison, "edm_tr9")
    if not same and _lists_every_loop(comparison, figures["tracks"]):
        same, sentence = True, f"The same data, complete, by the tracks' names and labels. {VERDICT}"

    def row(label: str, estimate: np.ndarray) -> list[Cell]:
        """`estimate` has a row for each repeat."""
        rates = [Rate.of(protocol.hits(reference, estimate), interval=True) for protocol in WEI]
        deviation = Number.of([mean(metrics.deviation_rate(reference, own)) for own in estimate], 2, 100)
        usual = [Rate.of(protocol.hits(reference, estimate)) for protocol in (ACCURACY1, ACCURACY2)]
        return [
            label,
            len(reference),
            *(c for rate in rates for c in (round(rate.hits), rate)),
            deviation,
            *usual,
        ]

    def verdicts(entry: Entry) -> Cell:
        each = [
            verdict(entry, entry.scores.rate(protocol), published, same and not _is_tuned(entry))
            for protocol, published in zip(WEI, figures["percent"], strict=True)
        ]
        return ", ".join(map(str, each)) if all(each) else None

    entries = [
        entry
        for entry in comparison.entries
        if entry.run.request.algo in ("wei", "wei_tuned") or entry.run.request.experiment == "wei_2025"
    ]
    rows = [[*row(entry.label, all_estimates(entry.scores)), verdicts(entry)] for entry in entries]
    constant = _best_constant(reference)
    rows.append([*row(f"constant: always {constant:g} BPM", np.full((1, len(reference)), constant)), None])
    pairs = zip(figures["correct"], figures["percent"], strict=True)
    rows.append(
        ["Published", figures["tracks"], *(c for hits, p in pairs for c in (hits, Number(p, 2))), *[None] * 4]
    )
    columns = [
        "Run",
        "n",
        *(f"Acc{i}{unit}" for i in (1, 2, 3) for unit in (" tracks", " %")),
        "Mean deviation %",
        ACCURACY1.title,
        ACCURACY2.title,
        "Verdict",
    ]
    tuned = "".join(f"{entry.label} has values that are not Wei's. " for entry in filter(_is_tuned, entries))
    note = (
        "Correct under the paper's rule, within 15 BPM, then under the usual one at 4%. On a narrow range "
        f"of tempi a constant does as well, so the best one is shown. {tuned}{sentence} {paper['remark']} "
        f"Source: {paper['source']}."
    )
    return [
        without_empty_columns(Table("wei_table_1", "Wei's Table I", comparison.data, columns, rows, note))
    ]


def _best_constant(reference: np.ndarray) -> float:
    """The middle one of the whole tempi that score best under the paper's rule."""
    tempi = np.arange(np.floor(reference.min()), np.ceil(reference.max()) + 1)
    counts = np.array([WEI[0].hits(reference, tempo).sum() for tempo in tempi])
    best = tempi[counts == counts.max()]
    return best[len(best) // 2]


def _is_tuned(entry: Entry) -> bool:
    """Whether it has our tempo prior. So do the runs named `wei` in folders of format 1."""
    request = entry.run.request
    separation = request.config["algo"].get("peaks", {}).get("min_separation_seconds")
    return request.algo == "wei_tuned" or (request.algo == "wei" and separation is not None)


def _lists_every_loop(comparison: Comparison, count: int) -> bool:
    """Whether a manifest or a folder is all of EDM-TR9, undegraded, with the tempi in its names."""
    names = [(LOOP_NAME.search(p.track.id), p.track.bpm) for p in comparison.first.predictions]
    loops = {name[0] for name, bpm in names if name and int(name[1]) == bpm}
    return len(loops) == len(names) == count and not comparison.entries[0].run.request.degradation
