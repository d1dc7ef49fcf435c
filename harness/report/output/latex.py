"""Tables that go into a two-column paper as they are, at 7 points or more and with no package."""

from __future__ import annotations

import functools
import itertools
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...records.formats import latex_text, typeset
from ...records.table import Cell, Code, Difference, Number, Position, Rate, Table
from ..analysis.naming import Name
from ..sections.references import citation_keys

LATEX_ROWS = 45  # a float cannot break, and this many lines fit a page with their caption
CAPTION_WORDS = 45
# In points: the narrowest of the usual 10 pt layouts, which is LaTeX's own. ISMIR's and IEEE's are wider.
WIDTHS = {"table": 229, "table*": 469}
# The width of a digit, and the space on each side of a column. Both are in points.
SIZES = {"footnotesize": (4.25, 4), "scriptsize": (3.99, 3)}
LONGEST_WORD = 22  # a longer one, such as a path, is broken
HEADING_LETTERS = 11  # a longer heading wraps, unless its column is wide anyway
# Widths in digits, rounded up from Computer Modern, which is wider than Times. Other characters are 1.15.
LETTER_WIDTHS = {
    **dict.fromkeys("0123456789ago/\N{EN DASH}", 1.0),
    **dict.fromkeys("cez", 0.9),
    **dict.fromkeys("rstI()", 0.8),
    **dict.fromkeys(" fijl.,:;!'[]-", 0.68),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZw", 1.55),
    **dict.fromkeys("m%#&@+=<>\N{MINUS SIGN}\N{PLUS-MINUS SIGN}", 1.7),
    **dict.fromkeys("MW", 2.05),
}


@dataclass(frozen=True)
class Layout:
    """The float's `environment`, the type's `size`, and the `letters` at which a cell of text wraps."""

    environment: str
    size: str
    letters: int


# In the order of preference. A table that fits none is cut into several, one below the other.
LAYOUTS = [
    *(Layout("table", size, 34) for size in SIZES),
    *(Layout("table*", size, letters) for letters in (70, 34, 24) for size in SIZES),
]
CUT_LAYOUT = Layout("table*", "footnotesize", 34)


@dataclass(frozen=True)
class Box:
    """A cell as LaTeX, with its width in digits and its number of lines."""

    code: str
    width: float
    lines: int


def table_latex(table: Table, label: str = "", cite: bool = False) -> str:
    """A `table` or `table*`, continued in further ones if it is long. With `cite`, methods are cited.

    In a narrower layout than a paper's, a table that is too wide shrinks to fit if graphicx is loaded.
    """
    table = table.paper or table
    panels = [_with_equal_digits(panel) for panel in table.shown]
    fitting = (own for own in LAYOUTS if all(Grid(panel, own, cite).fits for panel in panels))
    layout = next(fitting, CUT_LAYOUT)
    grids = [part for panel in panels for part in Grid(panel, layout, cite).cut_to_fit()]
    caption, below = _caption(table)
    lines = []
    for rows in _floats(grids):
        text = f"{table.title}, continued." if rows.start else caption
        lines += [
            rf"\begin{{{layout.environment}}}[tp]",
            rf"\caption[]{{{_text(text)}}}" + rf"\label{{tab:{label}}}" * bool(label and not rows.start),
            rf"\centering\{layout.size}\setlength{{\tabcolsep}}{{{SIZES[layout.size][1]}pt}}",
            *(line for grid in grids for line in grid.tabular(rows)),
            *[rf"\par\smallskip\raggedright {_text(below)}\par"] * bool(below and not rows.start),
            rf"\end{{{layout.environment}}}",
        ]
    return "\n".join(lines) + "\n"


def _caption(table: Table) -> tuple[str, str]:
    """The sentences that fit in the caption, and the rest, which goes below the table."""
    opening = [f"{table.title} ({table.data})." if table.data else f"{table.title}."]
    if len(opening[0].split()) > CAPTION_WORDS:
        opening = [f"{table.title}.", f"{table.data}."]
    sentences = [*opening, *re.split(r"(?<=\.) (?=[^a-z0-9])", table.note)]
    words = itertools.accumulate(len(sentence.split()) for sentence in sentences)
    fitting = max(sum(count <= CAPTION_WORDS for count in words), 1)
    return " ".join(sentences[:fitting]), " ".join(sentences[fitting:])


def _with_equal_digits(table: Table) -> Table:
    """One decimal, unless a figure needs more, as a published one that is quoted as printed."""
    digits = max([1, *(cell.digits for row in table.rows for cell in row if isinstance(cell, Number))])
    rows = [
        [
            replace(cell, digits=digits) if isinstance(cell, Number | Rate | Difference) else cell
            for cell in row
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows)


def _floats(grids: Sequence[Grid]) -> Iterator[slice]:
    """The rows of each float."""
    heights = [
        sum(max(box.lines for box in row) for row in rows)
        for rows in zip(*(g.body for g in grids), strict=True)
    ]
    room = LATEX_ROWS - 3 * (len(grids) - 1)
    start = 0
    for i in range(1, len(heights)):
        if sum(heights[start : i + 1]) > room:
            yield slice(start, start := i)
    yield slice(start, None)


def _interval(cell: Cell) -> str:
    """With as many decimals as its figure."""
    if isinstance(cell, Rate) and cell.interval:
        return "({}\N{EN DASH}{})".format(*(f"{100 * end:.{cell.digits}f}" for end in cell.bounds))
    return f"({typeset(cell, cell.span)})" if isinstance(cell, Difference) else ""


@functools.lru_cache(4096)  # each layout that is tried sets the same cells
def _text(text: str) -> str:
    return latex_text(re.sub(r"(?<=\d)-(?=[\d.]+(%| BPM))", "\N{EN DASH}", text))


@functools.lru_cache(4096)
def _width(text: str) -> float:
    # A character that pdfLaTeX cannot set appears as its code point.
    return sum(
        LETTER_WIDTHS.get(c) or (1.15 if c.isascii() or "U+" not in latex_text(c) else 10) for c in text
    )


class Grid:
    """One `tabular`."""

    def __init__(self, table: Table, layout: Layout, cite: bool) -> None:
        self.table, self.layout, self.cite = table, layout, cite
        self.alignment = ["r" if numeric else "l" for numeric in table.numeric]
        self.intervals = [[_interval(cell) for cell in row] for row in table.rows]
        self.body = [[self._cell(i, j) for j in range(len(row))] for i, row in enumerate(table.rows)]
        widths = [max((row[j].width for row in self.body), default=0) for j in range(len(table.columns))]
        self.headings = [
            self._box(heading, max(HEADING_LETTERS, int(width)), f"[b]{{@{{}}{side}@{{}}}}")
            for heading, width, side in zip(table.headings, widths, self.alignment, strict=True)
        ]
        digit, space = SIZES[layout.size]
        points = iter(
            digit * max(w, box.width) + 2 * space for w, box in zip(widths, self.headings, strict=True)
        )
        self.groups, self.width = [], 0.0
        for group, count in table.spans:
            below = sum(itertools.islice(points, count))
            box = self._box(group, max(HEADING_LETTERS + 4, int(below / digit) - 2), "[b]{@{}c@{}}")
            self.groups.append((box, count))
            self.width += max(below, digit * box.width + 2 * space)

    @property
    def fits(self) -> bool:
        return self.width <= WIDTHS[self.layout.environment]

    def cut_to_fit(self) -> Iterator[Grid]:
        """As few parts as fit. Each repeats the first column, and a group's columns stay together."""
        if self.fits:
            yield self
            return
        others = range(1, len(self.alignment))
        units = [list(own) for _, own in itertools.groupby(others, lambda j: self.table.groups.get(j, j))]
        for count in range(2, len(units) + 1):
            shares = np.array_split(np.arange(len(units)), count)
            columns = ([0, *(j for unit in share for j in units[unit])] for share in shares)
            parts = [Grid(self.table.only(own), self.layout, self.cite) for own in columns]
            if count == len(units) or all(part.fits for part in parts):
                yield from parts
                return
        yield self

    def tabular(self, rows: slice) -> list[str]:
        groups = [rf"\multicolumn{{{count}}}{{c}}{{{box.code}}}" for box, count in self.groups]
        heads = [groups] * bool(self.table.groups) + [[box.code for box in self.headings]]
        body = [[box.code for box in row] for row in self.body[rows]]
        head, body = ([" & ".join(row) + r" \\" for row in part] for part in (heads, body))
        return [
            r"\par\smallskip",
            rf"\sbox0{{\begin{{tabular}}{{{''.join(self.alignment)}}}",
            *(r"\hline\noalign{\vskip1pt}", *head, r"\hline\noalign{\vskip1pt}", *body, r"\hline"),
            r"\end{tabular}}",
            r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0",
        ]

    def _cell(self, i: int, j: int) -> Box:
        table, cell = self.table, self.table.rows[i][j]
        if isinstance(cell, str):
            arguments = f"[t]{{@{{}}{self.alignment[j]}@{{}}}}"
            return self._box(cell, self.layout.letters, arguments, self._raised((i, j)))
        figure = typeset(cell, cell.percent if isinstance(cell, Rate | Difference) else None)
        interval = self.intervals[i][j]
        padding = max(len(row[j]) for row in self.intervals) - len(interval)  # keeps the figures in line
        code, width = latex_text(figure).replace(r" $\pm$ ", r"$\pm$"), _width(figure.replace(" ", ""))
        if (i, j) in table.best:
            code, width = rf"\textbf{{{code}}}", 1.16 * width
        code += self._raised((i, j))
        if interval:
            code += rf"\hspace{{6pt}}{latex_text(interval)}" + rf"\phantom{{{'0' * padding}}}" * bool(padding)
            width += 1.5 + _width(interval) + padding
        return Box(code, width, 1)

    def _raised(self, at: Position) -> str:
        """A cell's marks take no room, so that its digits stay in line with the others'."""
        marks = r"$\dagger$" * (at in self.table.worse) + self.table.marks.get(at, "")
        return rf"\rlap{{\raisebox{{.4ex}}[0pt][0pt]{{\scriptsize {marks}}}}}" if marks else ""

    def _box(self, text: str, letters: int, arguments: str, marks: str = "") -> Box:
        """Text, in a `tabular` of its own with these `arguments` if it has several lines."""
        keys = citation_keys(text.run) if self.cite and isinstance(text, Name) else []
        words = text.paper_name if isinstance(text, Name) else typeset(text)
        letters = max([letters, *(len(word) for word in words.split() if len(word) <= LONGEST_WORD)])
        wrapped = (textwrap.wrap(own, letters, break_on_hyphens=False) for own in words.splitlines())
        lines = [line for own in wrapped for line in own] or [""]
        codes, widths = [_text(line) for line in lines], [_width(line) for line in lines]
        if isinstance(text, Code):
            codes = [rf"\texttt{{{latex_text(line)}}}" for line in lines]
            widths = [
                max(1.2 * len(line), width * (not line.isascii()))
                for line, width in zip(lines, widths, strict=True)
            ]
        if keys:
            codes[-1] += rf"~\cite{{{','.join(keys)}}}"
            widths[-1] += 4.2 * len(keys)
        codes[-1] += marks
        stacked = rf"\begin{{tabular}}{arguments}" + r"\\".join(codes) + r"\end{tabular}"
        return Box(codes[0] if len(lines) == 1 else stacked, max(widths), len(lines))
