"""Tables and progress in a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box, console, progress, table
from rich.text import Text

from ..records.table import Table


def printable(text: str) -> str:
    """A file's name must not send the terminal commands."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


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


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function that advances the bar. In a log file there is a line for each quarter instead."""
    if not sys.stderr.isatty():
        done = 0

        def log() -> None:
            nonlocal done
            done += 1
            if 4 * done // total > 4 * (done - 1) // total:
                print(f"{title}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    name = progress.TextColumn("{task.description}", markup=False)
    columns = (name, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=total)
        yield lambda: bar.advance(task)
