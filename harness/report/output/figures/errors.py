"""Where the estimates fall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator

from ..... import metrics
from .....metrics.accuracy import ACCURACY1, ACCURACY3
from ...analysis.comparison import Comparison, Entry
from ...analysis.identity import repeats_of
from ...analysis.repeats import all_estimates, all_hits
from .looks import Looks
from .picture import (
    MUTED,
    Picture,
    Point,
    add_legend,
    column_figure,
    finished,
    first_entries,
    first_of,
    wrapped,
)

RATIOS = {"2": 2, "3/2": 3 / 2, "1": 1, "2/3": 2 / 3, "1/2": 1 / 2}
RATIO_TEXT: dict[str, Any] = {"textcoords": "offset points", "va": "center", "fontsize": 6, "color": MUTED}
MOST_RUNS = 12
FARTHEST = 3.3  # an estimate further than this factor from every reference does not stretch the axis
SPOTS = 150  # along each side of a panel, which makes a spot smaller than a mark
HOVER_PIXELS = 8  # points that are nearer than this share a name
KINDS = {"within 4%": "o", "related (Acc3)": "^", "a miss": "x"}


def estimates(comparison: Comparison, looks: Looks | None = None) -> Picture:
    entries, reference = first_entries(comparison, MOST_RUNS), comparison.reference
    looks = looks or Looks.of(comparison)
    columns = min(len(entries), 2)
    rows = -(-len(entries) // columns)
    figure = column_figure(0.8 + (1.3 if columns > 1 else 2.5) * rows)
    span = np.array([reference.min() / 1.06, reference.max() * 1.06])
    answers = np.concatenate([reference, *(entry.scores.estimate for entry in entries)])
    answers = answers[(answers >= span[0] / FARTHEST) & (answers <= span[1] * FARTHEST)]
    low, high = answers.min() / 1.1, answers.max() * 1.1
    size, placed = 7 if len(reference) < 500 else 3, []
    for i, entry in enumerate(entries):
        ax = figure.add_subplot(rows, columns, i + 1)
        ax.set(xscale="log", yscale="log", xlim=span, ylim=(low, high), title=wrapped(entry.label, 24, 3))
        _frame(ax, i % columns == 0, i % columns == columns - 1, is_lowest=i + columns >= len(entries))
        exact, related = (all_hits(entry.scores, protocol)[0] for protocol in (ACCURACY1, ACCURACY3))
        drawn = np.nan_to_num(entry.scores.estimate).clip(low, high)
        for mask, marker in zip((exact, related & ~exact, ~related), KINDS.values(), strict=True):
            colour = looks.colour(entry.run)
            paint = {"facecolors": "none", "edgecolors": colour} if marker == "^" else {"color": colour}
            x, y = _without_hidden(ax, reference[mask], drawn[mask])
            dots = ax.scatter(x, y, size, marker=marker, linewidths=0.55, clip_on=False)
            dots.set(**paint, in_layout=False)
        placed.append((ax, entry, drawn))
    keys = [{"marker": m, "linestyle": "", "color": MUTED, "markeredgewidth": 0.6} for m in KINDS.values()]
    keys[1]["markerfacecolor"] = "none"
    add_legend(figure, list(KINDS), keys, columns=3)
    caption = (
        "Estimate against reference, on logarithmic axes, with lines at five ratios. A missing estimate is "
        "drawn on the lower edge, and one far off the scale on the nearer edge."
    ) + first_of(len(entries), len(comparison.entries))
    caption += " Of repeats, the first is shown." * any(len(repeats_of(e.run)) > 1 for e in entries)
    return finished(
        "estimates", figure, comparison.data, caption, lambda: [p for own in placed for p in _points(*own)]
    )


def _without_hidden(ax: Axes, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One mark for the tracks that fall on one spot, or the PDF of a large dataset takes seconds to show."""
    spots = np.round(SPOTS * np.log([x, y]) / np.diff(np.log([ax.get_xlim(), ax.get_ylim()])))
    kept = np.unique(spots, axis=1, return_index=True)[1]
    return x[kept], y[kept]


def _frame(ax: Axes, is_left: bool, is_right: bool, is_lowest: bool) -> None:
    """The lines of the ratios, which only the panels on the right name, and the ticks."""
    span, (low, high) = np.array(ax.get_xlim()), ax.get_ylim()
    for dashes, ratios in (("-", [1]), (":", [ratio for ratio in RATIOS.values() if ratio != 1])):
        x = np.append(span, np.nan)
        ax.plot(
            np.tile(x, len(ratios)), np.outer(ratios, x).ravel(), dashes, color="#999999", lw=0.5, zorder=0
        )
    for name, ratio in RATIOS.items() if is_right else ():
        if low <= ratio * span[1] <= high:
            ax.annotate(name, (span[1], ratio * span[1]), (1.5, 0), **RATIO_TEXT)
        elif low <= ratio * span[0] <= high / 1.15 and ratio > 1:  # it leaves by the top, where the title is
            ax.annotate(name, (span[0], ratio * span[0]), (1.5, 6), **RATIO_TEXT)
    ax.tick_params(labelbottom=is_lowest, labelleft=is_left)
    for axis, bounds in ((ax.xaxis, span), (ax.yaxis, (low, high))):
        axis.set_major_locator(FixedLocator(_round_tempi(*bounds)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
    ax.set(xlabel="reference (BPM)" * is_lowest, ylabel="estimate (BPM)" * is_left)


def _round_tempi(low: float, high: float) -> list[float]:
    """Octaves of 120 BPM where three fit, and otherwise round numbers."""
    octaves = [tempo for power in range(-4, 6) if low <= (tempo := 120 * 2.0**power) <= high]
    if len(octaves) > 2:
        return octaves
    return [
        float(tick)
        for tick in MaxNLocator(4, steps=[1, 2, 4, 5, 10]).tick_values(low, high)
        if low <= tick <= high
    ]


def _points(ax: Axes, entry: Entry, drawn: np.ndarray) -> Iterator[Point]:
    pixels = ax.transData.transform(np.column_stack([entry.scores.reference, drawn]))
    cells: dict[tuple[int, ...], list[int]] = {}
    for i, cell in enumerate((pixels // HOVER_PIXELS).astype(int).tolist()):
        cells.setdefault(tuple(cell), []).append(i)
    for tracks in cells.values():
        names = [_named(entry, i) for i in tracks[:3]] + [f"and {len(tracks) - 3} more"] * (len(tracks) > 3)
        x, y = pixels[tracks].mean(axis=0)
        yield Point(round(x), round(ax.figure.bbox.height - y), "\n".join(names))


def _named(entry: Entry, i: int) -> str:
    prediction = entry.scores.predictions[i]
    bpm = prediction.outcome.estimate.bpm
    answer = "no estimate" if bpm is None else f"estimate {bpm:.1f}"
    return f"{prediction.track.id}: reference {prediction.track.bpm:.1f}, {answer}"


def octave_errors(comparison: Comparison, looks: Looks | None = None) -> Picture:
    entries, looks = first_entries(comparison, MOST_RUNS), looks or Looks.of(comparison)
    figure = column_figure(0.9 + 0.3 * len(entries))
    axes = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    panels = (("OE1", metrics.octave_error1, 2.0, 1), ("OE2", metrics.octave_error2, 0.5, 0.4))
    for ax, (title, measure, limit, tick) in zip(axes, panels, strict=True):
        centres = np.linspace(-limit, limit, 49)
        step = centres[1] - centres[0]
        edges = np.append(centres - step / 2, limit + step / 2)
        for row, entry in enumerate(entries):
            errors = measure(comparison.reference, all_estimates(entry.scores)).ravel()
            counts = np.histogram(errors[np.isfinite(errors)].clip(-limit, limit), edges)[0]
            heights = 0.9 * np.sqrt(counts / len(errors)) - row
            ax.stairs(heights, edges, baseline=-row, fill=True, color=looks.colour(entry.run))
        ax.hlines(-np.arange(len(entries)), edges[0], edges[-1], color="#bbbbbb", linewidth=0.4, zorder=0)
        ax.set(title=title, xlabel="octaves off", xticks=(-tick, 0, tick), ylim=(0.9 - len(entries), 1))
        ax.tick_params(left=False)
        ax.spines["left"].set_visible(False)
    axes[0].set_yticks(0.3 - np.arange(len(entries)), [wrapped(entry.label, 22) for entry in entries])
    caption = (
        "Octave errors: OE1 is log2(estimate / reference), and OE2 forgives the factors 2 and 3. "
        "Height is the square root of the share of tracks, so that rare errors show."
    ) + first_of(len(entries), len(comparison.entries))
    return finished("octave_errors", figure, comparison.data, caption)
