"""Tables as CSV, Markdown and LaTeX. In each, a user's text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator

from .table import Cell, Code, Difference, Number, Rate, Table, has_interval

LATEX_ROWS = 45  # a float cannot break, and this many fit a page with their caption

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "-": "-{}",
    "\N{DAGGER}": r"$\dagger$",
}
_LATEX_ACCENTED = re.compile("[A-Za-z][\u0300-\u0303\u0308\u030a\u030c\u0327]")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    out = io.StringIO()
    guarded = ([f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row] for row in rows)
    csv.writer(out).writerows(guarded)
    return out.getvalue()


def csv_rows(text: str) -> Iterator[dict[str, str]]:
    """The inverse of `csv_text`, for a table with a header. Every cell stays a string."""
    for row in csv.DictReader(io.StringIO(text, newline="")):
        yield {
            key: cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for key, cell in row.items()
        }


def table_csv(table: Table) -> str:
    """An interval gets two columns of its own, and the last column says which data the table covers."""
    wide = [any(has_interval(row[i]) for row in table.rows) for i in range(len(table.columns))]
    header = [
        name + suffix
        for name, is_wide in zip(table.columns, wide, strict=True)
        for suffix in (("", " low", " high") if is_wide else ("",))
    ]
    rows = (
        [
            *(
                value
                for cell, is_wide in zip(row, wide, strict=True)
                for value in _values(cell)[: 1 + 2 * is_wide]
            ),
            table.data,
        ]
        for row in table.rows
    )
    return csv_text([[*header, "data"], *rows])


def _values(cell: Cell) -> list[object]:
    if isinstance(cell, Rate | Difference):
        return [round(100 * value, 2) for value in (cell.value, *cell.bounds)]
    return [round(cell.value, cell.digits) if isinstance(cell, Number) else cell, None, None]


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+=-]", r"\\\g<0>", text)


def table_markdown(table: Table) -> str:
    caption = f"**{markdown_text(table.title)}** ({markdown_text(table.data)})"
    parts = [caption, *map(_markdown_grid, table.shown), markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _markdown_grid(table: Table) -> str:
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    rows = _marked(table, lambda cell: markdown_text(str(cell)), "**%s**", "%s\N{DAGGER}")
    return "\n".join(f"| {' | '.join(row)} |" for row in (map(markdown_text, table.columns), rule, *rows))


def _marked(table: Table, text: Callable[[Cell], str], best: str, worse: str) -> list[list[str]]:
    """Each cell's text, inside the pattern of its mark if it has one."""
    patterns = dict.fromkeys(table.worse, worse) | dict.fromkeys(table.best, best)
    return [
        ["" if cell is None else patterns.get((i, j), "%s") % text(cell) for j, cell in enumerate(row)]
        for i, row in enumerate(table.rows)
    ]


def latex_text(text: str) -> str:
    escaped = "".join(map(_latex_character, " ".join(text.split())))
    return re.sub(r'(?<!\S)"', "``", escaped).replace('"', "''")


def _latex_character(character: str) -> str:
    accented = ord(character) < 0x180 and _LATEX_ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    if " " <= character <= "~" or accented or character in "ßøØæÆœŒłŁ\N{DAGGER}":
        return _LATEX.get(character, character)
    code = f"(U+{ord(character):04X})"
    # XeLaTeX and LuaLaTeX can set any script; pdfLaTeX would stop, so it gets the code point.
    return rf"\ifdefined\Umathchar {character}\else {code}\fi{{}}" if character.isprintable() else code


def table_latex(table: Table, label: str = "") -> str:
    """A `table` environment that needs no package, continued in further ones if it is long.

    Where graphicx is loaded, one that is wider than the text is shrunk to fit.
    """
    panels = [(panel, _latex_rows(panel)) for panel in table.shown]
    step = max(LATEX_ROWS // len(panels), 1)
    lines = []
    for start in range(0, max(len(table.rows), 1), step):
        caption = f"{table.title}, continued." if start else f"{table.title} ({table.data}). {table.note}"
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption[]{{{latex_text(caption)}}}" + rf"\label{{tab:{label}}}" * bool(label and not start),
            *(line for panel, rows in panels for line in _tabular(panel, rows[start : start + step])),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _latex_rows(table: Table) -> list[str]:
    rows = _marked(table, _latex_cell, r"\textbf{%s}", r"%s\rlap{$^\dagger$}")
    return [" & ".join(row) + r" \\" for row in rows]


def _latex_cell(cell: Cell) -> str:
    if isinstance(cell, Difference):
        return re.sub(r"[+-]", r"$\g<0>$", str(cell))
    return rf"\texttt{{{latex_text(cell)}}}" if isinstance(cell, Code) else latex_text(str(cell))


def _tabular(table: Table, rows: list[str]) -> list[str]:
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    spans = (rf"\multicolumn{{{width}}}{{c}}{{{latex_text(group)}}}" for group, width in table.spans)
    headers = [spans] * bool(table.groups) + [map(latex_text, table.headings)]
    return [
        r"\par\smallskip",
        rf"\sbox0{{\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", *(" & ".join(header) + r" \\" for header in headers), r"\hline", *rows, r"\hline"),
        r"\end{tabular}}",
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0",
    ]
