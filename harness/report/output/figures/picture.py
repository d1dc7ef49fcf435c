"""A finished figure, and the parts that all figures share."""

import io
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ....records.run import Run
from ....records.table import Rate
from ...analysis.comparison import Comparison, Entry
from .style import pdf

COLUMN_INCHES = 3.4  # of a two-column paper
DPI = 250
MUTED = "#555555"


@dataclass(frozen=True)
class Point:
    """A place in a picture that has a name, in pixels from the top left corner."""

    x: int
    y: int
    name: str


@dataclass(frozen=True)
class Picture:
    """`size` is the PNG's, in pixels."""

    name: str
    caption: str
    png: bytes
    pdf: bytes = b""
    size: tuple[int, int] = (0, 0)
    points: Sequence[Point] = ()


def column_figure(height_inches: float) -> Figure:
    figure = Figure((COLUMN_INCHES, round(height_inches * 10) / 10), dpi=DPI)
    FigureCanvasAgg(figure)  # the layout and the PNG then share one renderer, and its measurements of text
    return figure


def finished(
    name: str, figure: Figure, data: str, caption: str, points: Callable[[], Sequence[Point]] = tuple
) -> Picture:
    """`data` goes above the figure. `points` is called once the layout is known."""
    if data:
        figure.suptitle(wrapped(data, 66, 3), y=1 - 0.02 / figure.get_figheight(), fontsize=6.5, color=MUTED)
    _lay_out(figure)
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        _pin_label(axis)
    width, height = (round(DPI * inches) for inches in figure.get_size_inches())
    return Picture(name, caption, _opaque_png(figure), pdf(figure), (width, height), points())


def _lay_out(figure: Figure) -> None:
    """Once for both formats, and in one pass: a constrained layout, or a tight one in a `rect`, takes two."""
    figure.tight_layout(pad=0.3, h_pad=0.6, w_pad=0.5)
    figure.set_layout_engine(None)  # or saving would first draw it once more
    if figure.legends:  # the panels give up its height, and keep the gaps between them
        legend, now = figure.legends[0].get_window_extent().y1 / figure.bbox.height, figure.subplotpars
        rows = len({round(ax.get_position().y0, 6) for ax in figure.axes})
        panel = figure.axes[0].get_position().height
        figure.subplots_adjust(
            bottom=now.bottom + legend, hspace=now.hspace * panel / (panel - legend / rows)
        )


def _opaque_png(figure: Figure) -> bytes:
    """Without transparency, which makes it quicker to write and the page smaller."""
    canvas, out = cast(FigureCanvasAgg, figure.canvas), io.BytesIO()
    canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(out, "PNG", dpi=(DPI, DPI))
    return out.getvalue()


def _pin_label(axis: Axis) -> None:
    """Keep an axis's label where it is. Each format would otherwise measure all the ticks to place it."""
    if axis.get_label_text():
        axis.get_tightbbox()
    place = axis.label.get_transform().transform(axis.label.get_position())
    axis.set_label_coords(*axis.axes.transAxes.inverted().transform(place))


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """Where it is too long its middle goes, since a run's name ends in what tells it apart."""
    room, parts = width * lines - 3, textwrap.wrap(text, width)
    while len(parts) > lines:
        parts = textwrap.wrap(f"{text[: room // 4]}...{text[room // 4 - room :]}", width)
        room -= 2
    return "\n".join(parts)


def chosen(runs: Sequence[Run], most: int) -> list[int]:
    """The positions of the best `most` of these ranked runs. A published system never displaces another."""
    return sorted(sorted(range(len(runs)), key=lambda i: runs[i].credit is not None)[:most])


def first_entries(comparison: Comparison, most: int) -> list[Entry]:
    return [comparison.entries[i] for i in chosen([entry.run for entry in comparison.entries], most)]


def first_of(shown: int, total: int) -> str:
    return f" Of {total} runs, {shown} are shown; the tables have all." if shown < total else ""


def legend_layout(labels: Sequence[str]) -> tuple[int, float]:
    """The columns of a legend below a figure, and its height in inches."""
    longest = max(map(len, labels))
    columns = 4 if longest < 7 else 3 if longest < 12 else 2 if longest < 22 else 1
    lines = sum(1 + (len(label) > 48) for label in labels)
    return columns, 0.1 + 0.14 * -(-lines // columns)


def add_legend(
    figure: Figure, labels: Sequence[str], lines: Sequence[dict[str, Any]], columns: int = 0
) -> None:
    # The space keeps a label that starts with an underscore from being hidden.
    texts = [f" {wrapped(label, 48)}" for label in labels]
    handles = [Line2D([], [], **line) for line in lines]
    figure.legend(
        handles, texts, loc="lower center", borderaxespad=0, ncols=columns or legend_layout(labels)[0]
    )


def deviation_bars(ax: Axes, x: Iterable[float], rates: Iterable[Rate | None], colour: str) -> None:
    """A thick bar of one standard deviation above and below each rate that is a mean of repeats."""
    for place, rate in zip(x, rates, strict=True):
        if rate and rate.deviation:
            ends = [100 * (rate.value + side * rate.deviation) for side in (-1, 1)]
            ax.plot([place, place], ends, color=colour, linewidth=2.4, alpha=0.5)
