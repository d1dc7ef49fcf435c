"""A method's score against its parameters."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .....metrics.accuracy import ACCURACY1, ACCURACY2
from ...analysis.comparison import Comparison
from ...analysis.naming import value_order
from ...analysis.sweeps import Sweep
from .looks import Looks
from .picture import Picture, column_figure, deviation_bars, finished, wrapped


def sweep_scores(comparison: Comparison, sweep: Sweep, looks: Looks | None = None) -> Picture | None:
    """A curve for one parameter, a heat map for two, and nothing for more."""
    if len(sweep.keys) > 2:
        return None
    [line] = (looks or Looks.of(comparison)).lines([sweep.entries[0].run])
    figure = column_figure(3.4 if len(sweep.keys) == 1 else 4.6)
    axes = figure.subplots(2, 1, sharex=True)
    for ax, protocol in zip(axes, (ACCURACY1, ACCURACY2), strict=True):
        rates = [entry.scores.rate(protocol) for entry in sweep.entries]
        percents = np.array([(rate.value, *rate.bounds) for rate in rates]).T * 100
        if len(sweep.keys) == 1:
            deviation_bars(ax, _curve(ax, sweep, percents, line), rates, line["color"])
        else:
            _heat_map(ax, sweep, percents)
        ax.set_title(f"{sweep.algo}: {protocol.title}")
    axes[1].set_xlabel(sweep.keys[0])
    caption = f"The score of {sweep.algo} against {' and '.join(sweep.keys)}"
    caption += ", with 95% intervals." if len(sweep.keys) == 1 else ", in percent."
    return finished(f"sweep_{sweep.algo}", figure, comparison.data, caption)


def _tick(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else wrapped(str(value), 12, 3)


def _curve(ax: Axes, sweep: Sweep, percents: np.ndarray, line: dict[str, Any]) -> list[float]:
    """Returns each setting's place on the axis."""
    values: list[Any] = [point[0] for point in sweep.points]
    numeric = all(type(value) in (int, float) for value in values)
    x: list[Any] = values if numeric else list(range(len(values)))
    ax.vlines(x, percents[1], percents[2], color=line["color"], alpha=0.5)
    ax.plot(x, percents[0], color=line["color"], marker=line["marker"], linestyle="-" * numeric)
    if not numeric:
        ax.set_xticks(x, [_tick(value) for value in values])
        ax.set_xlim(-0.5, len(x) - 0.5)
    ax.set_ylabel("percent correct")
    ax.grid()
    return x


def _heat_map(ax: Axes, sweep: Sweep, percents: np.ndarray) -> None:
    xs, ys = (
        sorted({_tick(p[axis]): p[axis] for p in sweep.points}.values(), key=value_order) for axis in (0, 1)
    )
    grid = np.full((len(ys), len(xs)), np.nan)
    for (x, y), percent in zip(sweep.points, percents[0], strict=True):
        grid[ys.index(y), xs.index(x)] = percent
    image = ax.imshow(grid, cmap="cividis", origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax)
    ax.set_xticks(range(len(xs)), [_tick(x) for x in xs], rotation=90 * (len(xs) > 6))
    ax.set_yticks(range(len(ys)), [_tick(y) for y in ys])
    ax.set_ylabel(sweep.keys[1])
    if max(grid.shape) <= 12:
        for row, column in np.argwhere(np.isfinite(grid)):
            light = 2 * grid[row, column] >= sum(image.get_clim())
            ax.text(
                column,
                row,
                f"{grid[row, column]:.0f}",
                ha="center",
                va="center",
                fontsize=6,
                color="black" if light else "white",
            )
