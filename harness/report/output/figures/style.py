"""The look that all figures share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under colour blindness. Markers and dashes repeat its message.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^DvPX*"
DASHES = ("-", "--", "-.", ":")


# For figures one column wide, whose text must be legible at that size.
PRINT = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlepad": 3,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "figure.constrained_layout.h_pad": 0.025,
    "figure.constrained_layout.w_pad": 0.025,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    "legend.columnspacing": 1,
    "legend.handletextpad": 0.2,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1,
    "lines.solid_capstyle": "butt",  # a cap would draw each interval wider than it is
    "lines.markersize": 3.2,
    **{f"{axis}tick.major.{key}": v for axis in "xy" for key, v in (("size", 2), ("width", 0.6), ("pad", 2))},
}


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
        warnings.filterwarnings("ignore", "Glyph .* missing")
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
