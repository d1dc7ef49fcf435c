"""How far the values that a paper leaves open move a method's accuracy."""

from __future__ import annotations

import itertools
from dataclasses import replace

from ....metrics import Protocol
from ...records.table import Cell, Number, Table
from ..analysis.comparison import BOTH
from ..analysis.naming import listed
from ..analysis.sensitivity import Choices, choices_by_method
from ..analysis.studies import SCORE_COLUMNS, Study, parameters, value_text

SPAN_COLUMNS = [f"{p.title} {end}" for p in BOTH for end in ("lowest", "highest")]


def sensitivity_tables(study: Study) -> list[Table]:
    """A row for each method, then one for each run."""
    methods = choices_by_method(study)
    return [_spans(study, methods), _runs(study, methods)]


def sensitivity_digest(study: Study) -> Table:
    """For 80 columns: each span in one cell."""
    methods = choices_by_method(study)
    table = _spans(study, methods)
    rows: list[list[Cell]] = []
    for (method, choices), row in zip(methods.items(), table.rows, strict=True):
        spans = (
            f"{100 * choices.plain(p):.1f} ({'-'.join(f'{100 * e:.1f}' for e in choices.span(p))})"
            for p in BOTH
        )
        rows.append([method, *spans, row[-1]])
    columns = ["Method", *(f"{protocol.title} (span)" for protocol in BOTH), table.columns[-1]]
    return replace(table, columns=columns, rows=rows, groups={})


def _spans(study: Study, methods: dict[str, Choices]) -> Table:
    rows: list[list[Cell]] = []
    for method, choices in methods.items():
        scores, spans = choices.variants[0].plain_scores, choices.span_cells
        leading = [f"{key} ({own.effect:.1f})" for key, own in choices.ranked.items() if own.effect][:3]
        first, second = (scores.rate(protocol) for protocol in BOTH)
        rows.append([method, first, *spans[:2], second, *spans[2:], ", ".join(leading)])
    measures = [BOTH[0].title, *SPAN_COLUMNS[:2], BOTH[1].title, *SPAN_COLUMNS[2:]]
    note = (
        "Percent correct as each method stands, and at its lowest and highest when one value that its "
        "paper leaves open is moved. "
        "Moving several at once may reach further. A parameter's effect is the wider of its two spans, in "
        f"points. {' '.join(_overlaps(methods, protocol) for protocol in BOTH)}".rstrip()
        + study.failures
    )
    return Table(
        "sensitivity_spans",
        "Sensitivity: the span of each method",
        study.data,
        ["Method", *measures, "Largest effects"],
        rows,
        note,
        groups={1 + i: BOTH[i // 3].title for i in range(len(measures))},
    )


def _overlaps(methods: dict[str, Choices], protocol: Protocol) -> str:
    """Which gaps between methods are wider than the freedom in writing them."""
    if len(methods) < 2:
        return ""
    order = sorted(methods, key=lambda method: -methods[method].plain(protocol))
    below: dict[str, list[str]] = {}
    for better, worse in itertools.combinations(order, 2):
        if methods[better].span(protocol)[0] > methods[worse].span(protocol)[1]:
            below.setdefault(better, []).append(worse)
    if not below:
        return f"In {protocol.title}, all the spans overlap."
    above: dict[str, list[str]] = {}
    for better, worse in below.items():
        above.setdefault(listed(worse), []).append(better)
    claims = "; ".join(
        f"{listed(own)} stay{'s' * (len(own) == 1)} above {worse}" for worse, own in above.items()
    )
    return f"In {protocol.title}, whichever value is moved, {claims}."


def _runs(study: Study, methods: dict[str, Choices]) -> Table:
    rows: list[list[Cell]] = [
        [
            *(method, rank, key, Number(own.effect)),
            *(value_text(parameters(run).get(key)) for run in (variant.plain, variant.run) if run),
            *(variant.moved, *variant.score_cells, *choices.span_cells),
        ]
        for method, choices in methods.items()
        for rank, (key, own) in enumerate(choices.ranked.items(), 1)
        for variant in own.variants
    ]
    shown = ["Method", "Rank", "Parameter", "Effect", "Default", "Value", "Tempi moved", *SCORE_COLUMNS]
    note = (
        "Each method's parameters by effect: the wider of the spans of Accuracy1 and Accuracy2 over the "
        "default and the values tried, in points. Tempi moved counts the tracks whose estimate changed by "
        f"over 1%. Changes have paired 95% intervals that are not corrected for their number.{study.failures}"
    )
    columns = [*shown, *(f"Method's {name}" for name in SPAN_COLUMNS)]
    return Table("sensitivity", "Sensitivity: every run", study.data, columns, rows, note, panels=[shown])
