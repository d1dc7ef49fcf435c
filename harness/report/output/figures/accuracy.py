"""Accuracy against tolerance, tempo and time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..... import metrics
from ...analysis.comparison import BOTH, Comparison, Entry
from ...analysis.identity import repeats_of
from ...analysis.repeats import all_estimates
from ...sections.blocks import Curves
from .looks import Looks
from .picture import (
    Picture,
    add_legend,
    column_figure,
    deviation_bars,
    finished,
    first_entries,
    first_of,
    legend_layout,
    wrapped,
)

TEMPO_EDGES = (60, 80, 100, 120, 140, 160, 180)
MOST_RUNS = 10


def _panels(
    entries: Sequence[Entry], lines: list[dict[str, Any]], x_label: str, stacked: bool = False
) -> tuple[Figure, list[Axes]]:
    """Accuracy1 and Accuracy2, with a legend of the runs."""
    labels = [entry.label for entry in entries]
    figure = column_figure((3.2 if stacked else 2.2) + legend_layout(labels)[1])
    axes = list(figure.subplots(1 + stacked, 2 - stacked, sharex=True, sharey=True))
    for ax in axes:
        ax.set(ylim=(-4, 104), yticks=(0, 25, 50, 75, 100))
        ax.grid()
    for ax in axes if stacked else axes[:1]:
        ax.set_ylabel("percent correct")
    for ax in axes[-1:] if stacked else axes:
        ax.set_xlabel(x_label)
    add_legend(figure, labels, lines)
    return figure, axes


def _spread(shape: str, entries: Sequence[Entry]) -> str:
    repeated = any(len(repeats_of(entry.run)) > 1 for entry in entries)
    return f" {shape} is one standard deviation to each side of the mean of repeats." * repeated


def tolerance(comparison: Comparison, looks: Looks | None = None) -> Picture:
    entries = first_entries(comparison, MOST_RUNS)
    lines = (looks or Looks.of(comparison)).lines(entry.run for entry in entries)
    figure, axes = _panels(entries, lines, "tolerance (%)")
    percents = np.linspace(0, 8, 81)
    for ax, title, rule in zip(axes, ("Acc1", "Acc2"), (metrics.accuracy1, metrics.accuracy2), strict=True):
        ax.set(title=title, xticks=range(0, 9, 2))
        for i, (entry, line) in enumerate(zip(entries, lines, strict=True)):
            estimates = all_estimates(entry.scores)
            curves = np.array(
                [100 * rule(comparison.reference, estimates, p / 100).mean(axis=1) for p in percents]
            )
            curve = curves.mean(axis=1)
            ax.plot(percents, curve, **line, markevery=(8 + 2 * i, 20))
            if len(estimates) > 1:
                spread = curves.std(axis=1, ddof=1)
                ax.fill_between(
                    percents, curve - spread, curve + spread, color=line["color"], alpha=0.2, lw=0
                )
    caption = "Accuracy against tolerance." + _spread("A band", entries)
    caption += first_of(len(entries), len(comparison.entries))
    return finished("tolerance", figure, comparison.data, caption)


def tempo_ranges(comparison: Comparison, looks: Looks | None = None) -> Picture:
    bins = np.digitize(comparison.reference, TEMPO_EDGES)
    names = [f"<{TEMPO_EDGES[0]}", *(f"{low}+" for low in TEMPO_EDGES)]
    groups = {name: bins == i for i, name in enumerate(names)}
    caption = "Accuracy by tempo range, in steps of 20 BPM."
    return by_group(Curves("tempo_ranges", comparison, groups, "reference tempo (BPM)", caption), looks)


def by_group(curves: Curves, looks: Looks | None = None) -> Picture:
    """A group without tracks has no point."""
    comparison, names, masks = curves.comparison, list(curves.groups), list(curves.groups.values())
    entries = first_entries(comparison, MOST_RUNS)
    lines = (looks or Looks.of(comparison)).lines(entry.run for entry in entries)
    figure, axes = _panels(
        entries, lines, wrapped(f"{curves.x_label}, and the number of tracks", 54), stacked=True
    )
    used = np.flatnonzero([mask.any() for mask in masks])
    for ax, protocol in zip(axes, BOTH, strict=True):
        ax.set(title=protocol.title, xlim=(used[0] - 0.5, used[-1] + 0.5))
        ax.set_xticks(used, [f"{names[b]}\n{masks[b].sum()}" for b in used])
        for i, (entry, line) in enumerate(zip(entries, lines, strict=True)):
            shift = 0.05 * (i - (len(entries) - 1) / 2)  # so that equal scores do not hide one another
            rates = [entry.scores.rate(protocol, masks[b]) for b in used]
            ax.plot(used + shift, [100 * rate.value for rate in rates], **line)
            deviation_bars(ax, used + shift, rates, line["color"])
    caption = curves.caption + _spread("A bar", entries) + first_of(len(entries), len(comparison.entries))
    return finished(curves.name, figure, comparison.data, caption)


def time(comparison: Comparison, looks: Looks | None = None) -> Picture | None:
    # A constant costs next to nothing, and would push every real method into one corner.
    timed = [e for e in comparison.entries if e.scores.seconds and e.run.request.algo != "constant"]
    if not (entries := timed[:MOST_RUNS]):
        return None
    lines = (looks or Looks.of(comparison)).lines(entry.run for entry in entries)
    lines = [line | {"linestyle": "", "markersize": 4.5} for line in lines]
    figure, axes = _panels(entries, lines, "ms a track")
    times = [1000 * (entry.scores.seconds or 0) for entry in entries]
    low, high = min(times) / 1.7, max(times) * 1.7
    steps = (1, 2, 5) if high / low < 12 else (1, 3) if high / low < 200 else (1,)
    ticks = [tick for power in range(-4, 8) for step in steps if low <= (tick := step * 10.0**power) <= high]
    for ax, protocol in zip(axes, BOTH, strict=True):
        for entry, line, milliseconds in zip(entries, lines, times, strict=True):
            rate = entry.scores.rate(protocol)
            ax.vlines(milliseconds, 100 * rate.bounds[0], 100 * rate.bounds[1], color=line["color"])
            deviation_bars(ax, [milliseconds], [rate], line["color"])
            ax.plot(milliseconds, 100 * rate.value, **line)
        ax.set(title=protocol.title, xscale="log", xlim=(low, high))
    axes[0].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes[0].xaxis.set_minor_locator(NullLocator())
    caption = "Accuracy, with its 95% interval, against the median time a track." + _spread(
        "A thick bar", entries
    )
    if len(entries) < len(comparison.entries):
        caption += f" Up to {MOST_RUNS} timed runs are shown, and no constant."
    return finished("time", figure, comparison.data, caption)
