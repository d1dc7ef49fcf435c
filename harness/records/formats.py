"""Tables as CSV, Markdown and LaTeX. In each, a user's text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator

from .table import Cell, Number, Rate, Table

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
    wide = [
        any(isinstance(c, Rate) and c.interval for c in column) for column in zip(*table.rows, strict=True)
    ]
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
    if isinstance(cell, Rate):
        return [round(100 * value, 2) for value in (cell.value, *cell.bounds)]
    return [round(cell.value, cell.digits) if isinstance(cell, Number) else cell, None, None]


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+=-]", r"\\\g<0>", text)


def table_markdown(table: Table) -> str:
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    header, *rows = ([markdown_text(cell) for cell in row] for row in (table.columns, *table.text_rows))
    grid = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    caption = f"**{markdown_text(table.title)}** ({markdown_text(table.data)})"
    return "\n\n".join(filter(None, [caption, grid, markdown_text(table.note)])) + "\n"


def latex_text(text: str) -> str:
    escaped = "".join(map(_latex_character, " ".join(text.split())))
    return re.sub(r'(?<!\S)"', "``", escaped).replace('"', "''")


def _latex_character(character: str) -> str:
    accented = ord(character) < 0x180 and _LATEX_ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    if " " <= character <= "~" or accented or character in "ßøØæÆœŒłŁ":
        return _LATEX.get(character, character)
    code = f"(U+{ord(character):04X})"
    # XeLaTeX and LuaLaTeX can set any script; pdfLaTeX would stop, so it gets the code point.
    return rf"\ifdefined\Umathchar {character}\else {code}\fi{{}}" if character.isprintable() else code


def table_latex(table: Table) -> str:
    """A `table` environment that needs no package."""
    header, *rows = (" & ".join(map(latex_text, row)) + r" \\" for row in (table.columns, *table.text_rows))
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption[]{{{latex_text(f'{table.title} ({table.data}). {table.note}')}}}",
        r"\smallskip",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
