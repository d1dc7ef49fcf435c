"""Each method's curve under each degradation."""

import numpy as np

from ....records.table import Rate
from ...analysis.comparison import BOTH
from ...analysis.robustness import clean_runs, ladders, unchanged
from ...analysis.studies import Study, Variant
from ...sections.robustness import UNCHANGED
from .looks import Looks
from .picture import (
    Picture,
    add_legend,
    column_figure,
    deviation_bars,
    finished,
    first_of,
    legend_layout,
    wrapped,
)

MOST_METHODS, MOST_TICKS = 10, 4
TITLES = (*(protocol.title for protocol in BOTH), UNCHANGED)


def robustness(study: Study, looks: Looks) -> Picture:
    found, clean = ladders(study), clean_runs(study)
    methods = list(study.methods)[:MOST_METHODS]
    lines = looks.lines(v.plain or v.run for v in (study.methods[method][0] for method in methods))
    panels = len(TITLES) if clean else len(BOTH)
    figure = column_figure(0.55 + 0.95 * len(found) + legend_layout(methods)[1])
    grid = figure.subplots(len(found), panels, sharey=True, squeeze=False)
    for ladder, axes in zip(found, grid, strict=True):
        names = ["clean"] * bool(clean) + [wrapped(" ".join(values), 8) for values, _ in ladder.steps]
        for method, line in zip(methods, lines, strict=True):
            start = [_before(clean.get(method))] * bool(clean)
            steps = [*start, *(_after(runs.get(method)) for _, runs in ladder.steps)]
            for ax, rates in zip(axes, zip(*steps, strict=True), strict=False):
                curve = [100 * rate.value if rate else np.nan for rate in rates]
                ax.plot(curve, **line, markersize=3, linewidth=0.9)
                deviation_bars(ax, range(len(rates)), rates, line["color"])
        step = -(-len(names) // MOST_TICKS)
        for ax in axes:
            ax.set_xticks(range(0, len(names), step), names[::step], fontsize=6)
            ax.set(xlim=(-0.4, len(names) - 0.6), ylim=(-5, 105), yticks=(0, 50, 100))
            ax.grid()
        axes[0].set_ylabel(f"{wrapped(ladder.degrade, 16, 1)}\n{wrapped(', '.join(ladder.keys), 16)}")
    for ax, title in zip(grid[0], TITLES, strict=False):
        ax.set_title(title)
    add_legend(figure, methods, lines)
    caption = "Percent correct as the audio gets worse"
    caption += ", and the percentage of answers that stay the clean run's." if clean else "."
    return finished("robustness", figure, study.data, caption + first_of(len(methods), len(study.methods)))


def _before(variant: Variant | None) -> list[Rate | None]:
    return [*map(variant.plain_scores.rate, BOTH), Rate(1, 1)] if variant else [None] * len(TITLES)


def _after(variant: Variant | None) -> list[Rate | None]:
    return [*map(variant.scores.rate, BOTH), unchanged(variant)] if variant else [None] * len(TITLES)
