"""Figures with a row for each result, drawn as a point within a range, under Accuracy1 and Accuracy2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory

from ...analysis.comparison import BOTH, floor_hits
from ...analysis.overview import Overview
from ...analysis.sensitivity import choices_by_method
from ...analysis.studies import Study
from .looks import Looks
from .picture import MUTED, Picture, chosen, column_figure, finished, wrapped

ROW_INCHES = 0.125
MOST_ROWS, MOST_DATASETS, MOST_PARAMETERS = 12, 8, 4
MOST_BARS = 32  # with few datasets, each may have more rows than MOST_ROWS
LABEL_WIDTH, TITLE_WIDTH = 27, 58


@dataclass(frozen=True)
class Bar:
    """`values` holds the point, the low end and the high end, as shares, for each measure.

    A fourth value is the standard deviation of repeats.
    """

    label: str
    line: dict[str, Any]
    values: list[tuple[float, ...]]


@dataclass(frozen=True)
class Group:
    """`marks` holds, for each measure, a share at which a dashed line runs behind the bars."""

    title: str
    bars: list[Bar]
    marks: Sequence[float] = ()


def _forest(groups: Sequence[Group], x_label: str, one_scale: bool = True) -> tuple[Figure, list[Axes]]:
    labels = [[wrapped(bar.label, LABEL_WIDTH) for bar in group.bars] for group in groups]
    heights = [np.array([1 + 0.8 * label.count("\n") for label in own]) for own in labels]
    tops = np.cumsum([0, *(own.sum() + 1.5 for own in heights)])
    rows = [top + 1.2 + own.cumsum() - own / 2 for top, own in zip(tops, heights, strict=False)]
    figure = column_figure(0.85 + ROW_INCHES * tops[-1])
    axes = list(figure.subplots(1, 2, sharex=one_scale))
    for i, (ax, protocol) in enumerate(zip(axes, BOTH, strict=True)):
        for group, top, bottom, own in zip(groups, tops, tops[1:], rows, strict=False):
            if group.marks:
                ax.vlines(100 * group.marks[i], top + 1.2, bottom - 0.3, MUTED, "--", linewidth=0.6)
            for bar, y in zip(group.bars, own, strict=True):
                value, low, high, *deviations = (100 * share for share in bar.values[i])
                for spread in filter(None, deviations):
                    ends = [value - spread, value + spread]
                    ax.plot(ends, [y] * 2, color=bar.line["color"], linewidth=3.2, alpha=0.5)
                ax.plot(
                    [low, value, high], [y] * 3, **bar.line | {"linestyle": "-"}, markevery=[1], clip_on=False
                )
        ax.set(title=protocol.title, xlabel=x_label, ylim=(tops[-1], 0), yticks=())
        ax.grid(axis="x")
        ax.locator_params(axis="x", nbins=4, integer=True)
        ax.spines["left"].set_visible(False)
    axes[0].set_yticks(np.concatenate(rows), [label for own in labels for label in own])
    axes[0].tick_params(left=False)
    for group, top in zip(groups, tops, strict=False):
        title = figure.text(
            0.012, top + 0.6, wrapped(group.title, TITLE_WIDTH, 1), va="center", weight="bold"
        )
        title.set(transform=blended_transform_factory(figure.transFigure, axes[0].transData), fontsize=7)
        title.set(in_layout=False, bbox={"facecolor": "white", "linewidth": 0, "pad": 1})
    return figure, axes


def summary(overview: Overview, looks: Looks) -> Picture:
    lines = looks.lines(row.run for row in overview.rows)
    groups, most = [], max(MOST_ROWS, MOST_BARS // len(overview.columns))
    for column, comparison in enumerate(overview.columns[:MOST_DATASETS]):
        bars = [
            Bar(
                row.label,
                line,
                [
                    (r.value, *r.bounds, r.deviation or 0)
                    for r in map(overview.entry(row, column).scores.rate, BOTH)
                ],
            )
            for row, line in zip(overview.rows, lines, strict=True)
            if column in row.places
        ]
        title = replace(comparison, about=replace(comparison.about, remark="")).data
        title = title.removesuffix(" (partial)") if len(title) > TITLE_WIDTH else title
        shown = [bars[i] for i in chosen([row.run for row in overview.rows_in(column)], most)]
        groups.append(Group(title, shown, [floor_hits(comparison, p).mean() for p in BOTH]))
    figure, axes = _forest(groups, "percent correct")
    axes[0].set(xlim=(-3, 103), xticks=(0, 50, 100))
    caption = "Accuracy, with its 95% interval. The dashed line is the best constant."
    if any(bar.values[0][3] for group in groups for bar in group.bars):
        caption += " A thick bar is one standard deviation to each side of the mean of repeats."
    if len(overview.rows) > most or len(overview.columns) > MOST_DATASETS:
        caption += f" Up to {most} methods and {MOST_DATASETS} datasets are shown."
    return finished("summary", figure, "", caption)


def ablation(study: Study, looks: Looks) -> Picture:
    groups = []
    for method, variants in study.methods.items():
        [line] = looks.lines([variants[0].plain or variants[0].run])
        bars = [Bar(v.variation, line, [(c.value, *c.bounds) for c in map(v.change, BOTH)]) for v in variants]
        groups.append(Group(method, bars, (0, 0)))
    caption = "The change in accuracy when one stage is switched off, with its paired 95% interval."
    return finished("ablation", _forest(groups, "change (points)")[0], study.data, caption)


def sensitivity(study: Study, looks: Looks) -> Picture:
    groups = []
    for method, choices in choices_by_method(study).items():
        [line] = looks.lines([choices.variants[0].plain or choices.variants[0].run])
        parts = {"any one value": choices, **dict(list(choices.ranked.items())[:MOST_PARAMETERS])}
        bars = [
            Bar(
                key.rpartition(".")[2],
                line | ({"linewidth": 2.4, "markersize": 5} if own is choices else {}),
                [(own.plain(p), *own.span(p)) for p in BOTH],
            )
            for key, own in parts.items()
        ]
        groups.append(Group(method, bars))
    caption = (
        "Each method as it stands (the point), and the span that moving one value covers (the line): "
        f"over all its parameters, and for up to {MOST_PARAMETERS} with the largest effect."
    )
    return finished("sensitivity", _forest(groups, "percent correct", False)[0], study.data, caption)
