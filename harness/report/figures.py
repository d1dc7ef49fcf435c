"""The figures of a comparison. Call them inside `drawing.style()`."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from ... import metrics
from ...metrics.accuracy import ACCURACY1, ACCURACY2, ACCURACY3
from .comparison import Comparison, Entry
from .drawing import COLOURS, DASHES, MARKERS, png
from .naming import value_order
from .sweeps import Sweep

RATIOS = {"2": 2, "3/2": 3 / 2, "1": 1, "2/3": 2 / 3, "1/2": 1 / 2}
TEMPO_EDGES = (60, 80, 100, 120, 140, 160, 180)
BOTH = (ACCURACY1, ACCURACY2)


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


def _picture(
    name: str, figure: Figure, comparison: Comparison, caption: str, shown: int | None = None
) -> Picture:
    figure.suptitle(_wrapped(comparison.data, 110), fontsize=9, color="#444444")
    if shown is not None and shown < len(comparison.entries):
        caption += f" The first {shown} of {len(comparison.entries)} runs are shown."
    return Picture(name, caption, png(figure))


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=4, placeholder="...")


def _look(i: int, lines: bool = True) -> dict[str, Any]:
    dashes = DASHES[i % len(DASHES)] if lines else ""
    return {"color": COLOURS[i], "marker": MARKERS[i], "linestyle": dashes, "markersize": 5 if lines else 7}


def _panels(entries: Sequence[Entry], x_label: str, lines: bool = True) -> tuple[Figure, list[Axes]]:
    """Accuracy1 beside Accuracy2, with a legend of the runs."""
    figure = Figure((10, 4))
    axes = list(figure.subplots(1, 2, sharey=True))
    for ax in axes:
        ax.set(xlabel=x_label, ylim=(-3, 103))
        ax.grid(alpha=0.25)
    axes[0].set_ylabel("percent correct")
    handles = [Line2D([], [], **_look(i, lines)) for i in range(len(entries))]
    # The space keeps a label that starts with an underscore from being hidden.
    labels = [f" {_wrapped(entry.label, 30)}" for entry in entries]
    figure.legend(handles, labels, loc="outside right center", handlelength=3)
    return figure, axes


def estimates(comparison: Comparison) -> Picture:
    entries, reference = comparison.entries[:12], comparison.reference
    columns = len(entries) if len(entries) <= 4 else 3 if len(entries) in (5, 6, 9) else 4
    rows = -(-len(entries) // columns)
    figure = Figure((max(2.6 * columns, 6), (2.7 if columns > 2 else 3.6) * rows + 0.8))
    span = np.array([reference.min() * 0.95, reference.max() * 1.05])
    top, size = 2.15 * span[1], 14 if len(reference) < 500 else 5
    for i, entry in enumerate(entries):
        ax = figure.add_subplot(rows, columns, i + 1)
        for name, ratio in RATIOS.items():
            ax.plot(span, ratio * span, "-" if ratio == 1 else "--", color="#999999", linewidth=0.8, zorder=0)
            ax.annotate(
                name, (span[1], ratio * span[1]), (2, 0), textcoords="offset points", va="center", fontsize=7
            )
        estimate, exact, related = (
            entry.scores.estimate,
            entry.scores.hits(ACCURACY1),
            entry.scores.hits(ACCURACY3),
        )
        kinds = ((exact, 0, "o"), (related & ~exact, 4, "^"), (~related, 6, "x"))
        drawn = np.minimum(np.nan_to_num(estimate), top)
        handles = [
            ax.scatter(
                reference[mask],
                drawn[mask],
                size,
                color=COLOURS[colour],
                marker=marker,
                linewidths=0.9,
                clip_on=False,
            )
            for mask, colour, marker in kinds
        ]
        ax.set(title=_wrapped(entry.label, 34), xlim=span, ylim=(0, top), xlabel="reference (BPM)")
        ax.set_ylabel("estimate (BPM)" if i % columns == 0 else "")
        if i == 0:
            labels = ["within 4%", "a related tempo (Accuracy3)", "a miss"]
            figure.legend(handles, labels, loc="outside lower center", ncols=3)
    caption = (
        "Estimate against reference, with five ratio lines. A missing estimate is drawn at 0, and "
        "one off the scale at the top."
    )
    return _picture("estimates", figure, comparison, caption, len(entries))


def tolerance(comparison: Comparison) -> Picture:
    entries = comparison.entries[: len(COLOURS)]
    figure, axes = _panels(entries, "tolerance (%)")
    percents = np.linspace(0, 8, 81)
    for ax, title, rule in zip(
        axes, ("Accuracy1", "Accuracy2"), (metrics.accuracy1, metrics.accuracy2), strict=True
    ):
        ax.set_title(title)
        for i, entry in enumerate(entries):
            curve = [
                100 * rule(comparison.reference, entry.scores.estimate, p / 100).mean() for p in percents
            ]
            ax.plot(percents, curve, **_look(i), markevery=(4 + i, 10))
    return _picture("tolerance", figure, comparison, "Accuracy against tolerance.", len(entries))


def octave_errors(comparison: Comparison) -> Picture:
    entries = comparison.entries[:12]
    figure = Figure((10, 1.3 + 0.5 * len(entries)))
    axes = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    panels = (("OE1", metrics.octave_error1, 2.0), ("OE2", metrics.octave_error2, 0.5))
    for ax, (title, measure, limit) in zip(axes, panels, strict=True):
        centres = np.linspace(-limit, limit, 49)
        step = centres[1] - centres[0]
        edges = np.append(centres - step / 2, limit + step / 2)
        for row, entry in enumerate(entries):
            errors = measure(comparison.reference, entry.scores.estimate)
            counts = np.histogram(errors[np.isfinite(errors)].clip(-limit, limit), edges)[0]
            ax.stairs(
                0.9 * np.sqrt(counts / len(errors)) - row, edges, baseline=-row, fill=True, color=COLOURS[0]
            )
            ax.axhline(-row, color="#cccccc", linewidth=0.6)
        ax.set(title=title, xlabel="octaves from the reference", ylim=(0.9 - len(entries), 1))
    axes[0].set_yticks(0.25 - np.arange(len(entries)), [_wrapped(entry.label, 40) for entry in entries])
    axes[0].tick_params(left=False)
    axes[1].tick_params(left=False)
    caption = (
        "Octave errors: OE1 is log2(estimate / reference), and OE2 forgives the factors 2 and 3. "
        "Height is the square root of the share of tracks, so that rare errors show."
    )
    return _picture("octave_errors", figure, comparison, caption, len(entries))


def tempo_ranges(comparison: Comparison) -> Picture:
    entries = comparison.entries[: len(COLOURS)]
    figure, axes = _panels(entries, "reference tempo (BPM), and its number of tracks")
    bins = np.digitize(comparison.reference, TEMPO_EDGES)
    names = [f"<{TEMPO_EDGES[0]}", *(f"{low}+" for low in TEMPO_EDGES)]
    used = np.unique(bins)
    for ax, protocol in zip(axes, BOTH, strict=True):
        ax.set_title(protocol.title)
        ax.set_xticks(used, [f"{names[b]}\n{(bins == b).sum()}" for b in used])
        for i, entry in enumerate(entries):
            shift = 0.035 * (i - (len(entries) - 1) / 2)  # so that equal scores do not hide one another
            ax.plot(
                used + shift, [100 * entry.scores.rate(protocol, bins == b).value for b in used], **_look(i)
            )
        ax.set_xlim(used[0] - 0.5, used[-1] + 0.5)
    return _picture(
        "tempo_ranges", figure, comparison, "Accuracy by tempo range, in steps of 20 BPM.", len(entries)
    )


def time(comparison: Comparison) -> Picture | None:
    # A constant costs next to nothing, and would push every real method into one corner.
    timed = [e for e in comparison.entries if e.scores.seconds and e.run.request.algo != "constant"]
    if not (entries := timed[: len(COLOURS)]):
        return None
    figure, axes = _panels(entries, "milliseconds a track", lines=False)
    times = [1000 * (entry.scores.seconds or 0) for entry in entries]
    low, high = min(times) / 1.6, max(times) * 1.6
    steps = (1, 2, 5) if high / low < 500 else (1,)
    ticks = [tick for power in range(-4, 8) for step in steps if low <= (tick := step * 10.0**power) <= high]
    for ax, protocol in zip(axes, BOTH, strict=True):
        for i, (entry, milliseconds) in enumerate(zip(entries, times, strict=True)):
            rate = entry.scores.rate(protocol)
            ax.vlines(milliseconds, 100 * rate.bounds[0], 100 * rate.bounds[1], color=COLOURS[i], linewidth=1)
            ax.plot(milliseconds, 100 * rate.value, **_look(i, lines=False))
        ax.set(title=protocol.title, xscale="log", xlim=(low, high))
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.xaxis.set_minor_locator(NullLocator())
    caption = "Accuracy, with its 95% interval, against the median time a track."
    if len(entries) < len(comparison.entries):
        caption += f" Up to {len(COLOURS)} timed runs are shown, and no constant."
    return _picture("time", figure, comparison, caption)


def sweep_scores(comparison: Comparison, sweep: Sweep) -> Picture | None:
    """A curve for one parameter, a heat map for two, and nothing for more."""
    if len(sweep.keys) > 2:
        return None
    figure = Figure((10, 4))
    for ax, protocol in zip(figure.subplots(1, 2), BOTH, strict=True):
        rates = [entry.scores.rate(protocol) for entry in sweep.entries]
        percents = np.array([(rate.value, *rate.bounds) for rate in rates]).T * 100
        (_curve if len(sweep.keys) == 1 else _heat_map)(ax, sweep, percents)
        ax.set(title=f"{sweep.algo}: {protocol.title}", xlabel=sweep.keys[0])
    caption = f"The score of {sweep.algo} against {' and '.join(sweep.keys)}"
    caption += ", with 95% intervals." if len(sweep.keys) == 1 else ", in percent."
    return _picture(f"sweep_{sweep.algo}", figure, comparison, caption)


def _tick(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else _wrapped(str(value), 16)


def _curve(ax: Axes, sweep: Sweep, percents: np.ndarray) -> None:
    values: list[Any] = [point[0] for point in sweep.points]
    numeric = all(type(value) in (int, float) for value in values)
    x = values if numeric else list(range(len(values)))
    ax.vlines(x, percents[1], percents[2], color=COLOURS[5])
    ax.plot(x, percents[0], **_look(0, lines=numeric))
    if not numeric:
        ax.set_xticks(x, [_tick(value) for value in values])
        ax.set_xlim(-0.5, len(x) - 0.5)
    ax.set_ylabel("percent correct")
    ax.grid(alpha=0.25)


def _heat_map(ax: Axes, sweep: Sweep, percents: np.ndarray) -> None:
    xs, ys = (
        sorted({_tick(p[axis]): p[axis] for p in sweep.points}.values(), key=value_order) for axis in (0, 1)
    )
    grid = np.full((len(ys), len(xs)), np.nan)
    for (x, y), percent in zip(sweep.points, percents[0], strict=True):
        grid[ys.index(y), xs.index(x)] = percent
    image = ax.imshow(grid, cmap="cividis", origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax)
    ax.set_xticks(range(len(xs)), [_tick(x) for x in xs], rotation=90 * (len(xs) > 8))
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
                color="black" if light else "white",
            )
