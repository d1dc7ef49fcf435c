"""A report's figures, each one column wide. Call one inside `style(for_print=True)`."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor

from ...sections.blocks import Chart, Curves, Section, leaves
from .accuracy import by_group, tempo_ranges, time, tolerance
from .errors import estimates, octave_errors
from .intervals import ablation, sensitivity, summary
from .looks import Looks
from .picture import Picture
from .robustness import robustness
from .style import in_plain_font, plain_font
from .sweeps import sweep_scores

Pictures = Mapping[Chart | Curves, Picture | None]  # None where there is nothing to draw

CHARTS_A_WORKER, MOST_WORKERS = 4, 8
KINDS: dict[str, Callable[..., Picture | None]] = {
    kind.__name__: kind
    for kind in (
        *(summary, estimates, tolerance, octave_errors, tempo_ranges, time, sweep_scores),
        *(ablation, sensitivity, robustness),
    )
}


def looks_of(sections: Sequence[Section]) -> Looks:
    return Looks(run for section in sections for run in section.methods.values())


def pictures_of(sections: Sequence[Section]) -> Pictures:
    blocks = leaves(block for section in sections for block in section.blocks)
    return draw([block for block in blocks if isinstance(block, Chart | Curves)], looks_of(sections))


def draw(charts: Sequence[Chart | Curves], looks: Looks) -> Pictures:
    """On several cores where that pays. The bytes are the same either way."""
    if (workers := _workers(len(charts))) < 2:
        return {chart: _picture(chart, looks) for chart in charts}
    plain_font()  # once, for all the workers
    # Forked workers start with matplotlib loaded and the runs in memory, so nothing is sent to them.
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(workers, context, _take_over, (charts, looks)) as pool:
        return dict(zip(charts, pool.map(_picture_at, range(len(charts))), strict=True))


def _workers(charts: int) -> int:
    """Forking is safe only on Linux and without other threads, and a daemon may have no children."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), charts // CHARTS_A_WORKER, MOST_WORKERS)


_work: list[tuple[Chart | Curves, Looks]] = []  # filled only in a worker


def _take_over(charts: Sequence[Chart | Curves], looks: Looks) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker without a traceback
    gc.freeze()  # or collecting garbage would go through all the runs, and copy them
    gc.set_threshold(100_000)  # about once a figure
    _work.extend((chart, looks) for chart in charts)


def _picture_at(position: int) -> Picture | None:
    return _picture(*_work[position])


def _picture(chart: Chart | Curves, looks: Looks) -> Picture | None:
    if isinstance(chart, Curves):
        return in_plain_font(lambda: by_group(chart, looks))
    return in_plain_font(lambda: KINDS[chart.kind](*chart.subjects, looks))
