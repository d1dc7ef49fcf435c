"""Showing how far a batch has come."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def progress_bar(title: str, total: int, quiet_seconds: float = 0.0) -> Iterator[Callable[[], None]]:
    """Yields a function that advances the bar.

    A log file or a notebook gets a line for each quarter instead, once `quiet_seconds` have passed.
    """
    if not sys.stderr.isatty() or not total:
        done, loud_from = 0, time.monotonic() + quiet_seconds

        def log() -> None:
            nonlocal done
            done += 1
            if 4 * done // total > 4 * (done - 1) // total and time.monotonic() >= loud_from:
                print(f"{title}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    from rich import console, progress

    name = progress.TextColumn("{task.description}", markup=False)
    columns = (name, progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn())
    terminal = console.Console(stderr=True)
    with progress.Progress(*columns, console=terminal, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(title, total=total)
        yield lambda: bar.advance(task)


@contextmanager
def watching_files(title: str, paths: Sequence[Path]) -> Iterator[None]:
    """The progress of jobs in other processes, each of which ends by writing one of `paths`."""
    over = threading.Event()

    def watch() -> None:
        waiting, last = set(paths), False
        with progress_bar(title, len(waiting)) as advance:
            while waiting and not last:
                last = over.wait(2)
                for path in [path for path in waiting if path.exists()]:
                    waiting.remove(path)
                    advance()

    (thread := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        over.set()
        thread.join()
