"""Tables in a terminal."""

import sys

from rich import box, console, table
from rich.text import Text

from ..errors import printable
from ..records.table import Table


def show(result: Table) -> None:
    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, numeric in zip(result.columns, result.numeric, strict=True):
        unbroken = numeric and len(name) < 10  # a long heading wraps instead
        grid.add_column(
            Text(printable(name)), justify="right" if numeric else "left", overflow="fold", no_wrap=unbroken
        )
    for row in result.text_rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    print(printable(f"\n{result.title} ({result.data})"))
    console.Console(width=None if sys.stdout.isatty() else 400).print(grid)
    if result.note:
        print(printable(result.note))
