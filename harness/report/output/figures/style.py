"""The look that all figures share."""

import functools
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import matplotlib
from fontTools import subset
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager

# Okabe and Ito's palette, which stays distinct under colour blindness. Markers and dashes repeat its message.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^DvPX*<>"
DASHES = ("-", "--", "-.", ":")
MISSING_LETTER = "Glyph .* missing"  # how matplotlib's warning starts
Drawn = TypeVar("Drawn")

# For figures one column wide, whose text must be legible at that size.
PRINT = {
    "font.size": 7,
    "text.hinting": "none",  # at a resolution for print it costs time and shows nothing
    "axes.titlesize": 7.5,
    "axes.titlepad": 3,
    "axes.titley": 1,  # or every drawing measures the axes again, to find a place for the title
    "figure.constrained_layout.use": False,  # `finished` lays a figure out
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.2,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1,
    "lines.solid_capstyle": "butt",  # a cap would draw each interval wider than it is
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.7,
    "legend.handlelength": 2.6,
    **{f"{axis}tick.major.{key}": v for axis in "xy" for key, v in (("size", 2), ("width", 0.6), ("pad", 2))},
}


@functools.cache
def plain_font() -> tuple[str, TemporaryDirectory[str]]:
    """The name of a copy of matplotlib's own font with only Latin-1, and the folder that holds it.

    Each PDF cuts its font down to the letters that it uses. Starting from the whole font, that would take
    a quarter of a report's time.
    """
    name, folder = "DejaVu Sans Latin", TemporaryDirectory(prefix="bpmbench-fonts-")
    options = subset.Options(drop_tables=["GSUB", "GPOS", "GDEF", "MATH", "FFTM"], legacy_kern=True)
    options.notdef_outline = options.glyph_names = True
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    with subset.load_font(fonts / "DejaVuSans.ttf", options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(unicodes=[*range(0x20, 0x7F), *range(0xA0, 0x100), ord("\N{MINUS SIGN}")])
        cutter.subset(font)
        font["name"].removeNames(nameID=6)  # a PDF tells its fonts apart by this name
        font["name"].setName(name.replace(" ", ""), 6, 3, 1, 0x409)
        font.save(copy := Path(folder.name, "plain.ttf"))
    for weight, path in (("normal", copy), ("bold", fonts / "DejaVuSans-Bold.ttf")):  # few figures use bold
        fontManager.ttflist.append(FontEntry(fname=str(path), name=name, weight=weight, size="scalable"))
    return name, folder


def in_plain_font(draw: Callable[[], Drawn]) -> Drawn:
    """Call `draw` in the style for print. If the plain font lacks a letter, call it again with the whole."""
    with style(for_print=True):
        try:
            with matplotlib.rc_context({"font.family": plain_font()[0]}), warnings.catch_warnings():
                warnings.filterwarnings("error", MISSING_LETTER)
                return draw()
        except UserWarning:
            return draw()


@contextmanager
def style(for_print: bool = False) -> Iterator[None]:
    settings: Any = {
        "text.parse_math": False,  # a $ in a name is a dollar
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "figure.constrained_layout.use": True,
        "legend.frameon": False,
        "pdf.fonttype": 42,  # TrueType: publishers refuse Type 3
        **(PRINT if for_print else {}),
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_LETTER)
        yield


def png(figure: Figure, dpi: int = 110) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format="png", dpi=dpi, metadata={"Software": None})
    return out.getvalue()


def pdf(figure: Figure) -> bytes:
    """With its fonts embedded, and without a date, so that the same figure gives the same bytes."""
    out = io.BytesIO()
    figure.savefig(out, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return out.getvalue()
