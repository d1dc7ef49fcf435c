"""Tables as CSV and Markdown, and text as LaTeX. In each, a user's text stays text."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator

from ...compat import serve_old_paths
from .table import Cell, Difference, Number, Position, Rate, Span, Table, has_interval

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
    "\N{EN DASH}": "--",
    "\N{MINUS SIGN}": "$-$",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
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
        if "'" in "".join(row.values()):
            row.update({key: c[1:] for key, c in row.items() if c[:1] == "'" and _FORMULA.match(c)})
        yield row


def table_csv(table: Table) -> str:
    """An interval and a deviation get columns of their own. The last says which data the table covers."""
    columns = [[row[i] for row in table.rows] for i in range(len(table.columns))]
    parts = [_csv_columns(name, cells) for name, cells in zip(table.columns, columns, strict=True)]
    data = ["data", *[table.data] * len(table.rows)]
    return csv_text(zip(*(column for own in parts for column in own), data, strict=True))


def _csv_columns(name: str, cells: list[Cell]) -> Iterator[list[object]]:
    yield [name, *map(_value, cells)]
    if any(map(has_interval, cells)):
        bounds = [cell.bounds if isinstance(cell, Rate | Difference) else None for cell in cells]
        for i, end in enumerate(("low", "high")):
            yield [f"{name} {end}", *(own and _percent(own[i]) for own in bounds)]
    if any(getattr(cell, "deviation", None) is not None for cell in cells):
        yield [f"{name} sd", *map(_deviation, cells)]


def _percent(share: float) -> float:
    return round(100 * share, 2) + 0  # adding 0 turns -0.0 into 0.0


def _value(cell: Cell) -> object:
    if isinstance(cell, Number):
        return round(cell.value, cell.digits) + 0
    return _percent(cell.value) if isinstance(cell, Rate | Difference) else cell


def _deviation(cell: Cell) -> float | None:
    if not isinstance(cell, Rate | Number) or cell.deviation is None:
        return None
    return _percent(cell.deviation) if isinstance(cell, Rate) else round(cell.deviation, cell.digits)


def typeset(cell: Cell, text: str | None = None) -> str:
    """A cell, or this part of its `text`, with a real dash in a range and a real minus sign."""
    text = ("" if cell is None else str(cell)) if text is None else text
    if isinstance(cell, Rate | Span):
        return re.sub(r"(?<=\d)-(?=\d)", "\N{EN DASH}", text)
    return text.replace("-", "\N{MINUS SIGN}") if isinstance(cell, Number | Difference) else text


def markdown_text(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+=-]", r"\\\g<0>", text)


def table_markdown(table: Table) -> str:
    caption = f"**{markdown_text(table.title)}** ({markdown_text(table.data)})"
    parts = [caption, *map(_markdown_grid, table.shown), markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _markdown_grid(table: Table) -> str:
    def text(at: Position, cell: Cell) -> str:
        plain = markdown_text(typeset(cell))
        marked = f"**{plain}**" if at in table.best else plain + "\N{DAGGER}" * (at in table.worse)
        return marked + (f"<sup>{table.marks[at]}</sup>" if at in table.marks else "")

    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    rows = [[text((i, j), cell) for j, cell in enumerate(row)] for i, row in enumerate(table.rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (map(markdown_text, table.columns), rule, *rows))


def latex_text(text: str) -> str:
    pieces = re.split(r"(?<=-)(?=-)", " ".join(text.split()))  # two hyphens would join into a dash
    escaped = "{}".join("".join(map(_latex_character, piece)) for piece in pieces)
    return re.sub(r'(?<!\S)"', "``", escaped).replace('"', "''")


def _latex_character(character: str) -> str:
    accented = ord(character) < 0x180 and _LATEX_ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    if " " <= character <= "~" or accented or character in _LATEX or character in "ßøØæÆœŒłŁ":
        return _LATEX.get(character, character)
    code = f"(U+{ord(character):04X})"
    # XeLaTeX and LuaLaTeX can set any script; pdfLaTeX would stop, so it gets the code point.
    return rf"\ifdefined\Umathchar {character}\else {code}\fi{{}}" if character.isprintable() else code


serve_old_paths(__name__)
