"""Worker processes that can be stopped one at a time.

joblib's pools fail every pending task when one worker dies, and cannot stop a task that hangs. So this
uses joblib's way of starting a process, and does its own handing out.
"""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any

from joblib.externals.loky.backend.context import get_context
from joblib.externals.loky.backend.utils import kill_process_tree

from ..records.prediction import Outcome
from .analysis import Analysis
from .worker import WORKING, serve

SETUP_SECONDS = 600.0  # imports and compilation, which are no track's fault
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)

_idle: list[_Worker] = []  # kept between runs, so that a sweep starts and warms its workers once


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started now ignores Ctrl-C from its first moment: the parent decides what it means."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


class _Worker:
    def __init__(self) -> None:
        context: Any = get_context("loky")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs, os.getpid()), daemon=True, env=ONE_THREAD)
        with _deaf_to_ctrl_c():
            self.process.start()
        theirs.close()
        self.task = -1
        self.allow(SETUP_SECONDS)

    def allow(self, seconds: float) -> None:
        self.allowed, self.deadline = seconds, time.monotonic() + seconds

    def poll(self, timeout: float) -> Outcome | None:
        """The task's outcome if it has one by now. A worker that died or overran is stopped."""
        try:
            while self.connection.poll():
                if isinstance(message := self.connection.recv(), Outcome):
                    return message
                self.allow(timeout if message == WORKING else SETUP_SECONDS)
        except (EOFError, OSError):
            self.process.join(1)
        if not self.process.is_alive():
            return Outcome(
                error=f"the worker died ({_cause(self.process.exitcode)}): a crash, or too little memory"
            )
        if time.monotonic() > self.deadline:
            self.stop()
            return Outcome(
                error=f"timed out after {self.allowed:g} s: raise `timeout` if the track needs longer"
            )
        return None

    def stop(self) -> None:
        if self.process.is_alive():
            kill_process_tree(self.process)
        self.connection.close()


def _cause(exit_code: int) -> str:
    return signal.strsignal(-exit_code) or "a signal" if exit_code < 0 else f"exit code {exit_code}"


def analyse_all(
    tasks: Sequence[Analysis], jobs: int, timeout: float | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Each task's index and outcome, as they finish. A task that hangs or kills its worker fails alone."""
    waiting = deque(enumerate(tasks))
    busy: list[_Worker] = []
    finished: list[tuple[int, Outcome]] = []
    try:
        while waiting or busy or finished:
            while waiting and len(busy) < jobs:
                busy.append(worker := _ready_worker())
                worker.task, task = waiting.popleft()
                worker.allow(SETUP_SECONDS)
                worker.connection.send(task)
            yield from finished  # only now, so that no worker waits for the caller
            finished = []
            if busy:
                wait([worker.connection for worker in busy], 0.1)
            for worker in list(busy):
                if outcome := worker.poll(timeout or math.inf):
                    finished.append((worker.task, outcome))
                    busy.remove(worker)
                    _idle.append(worker)
    finally:
        for worker in busy:
            worker.stop()


def _ready_worker() -> _Worker:
    while _idle:
        if (worker := _idle.pop()).process.is_alive():
            return worker
        worker.stop()
    return _Worker()


def stop_workers() -> None:
    """End the idle workers. The next run starts new ones, which import the code afresh."""
    while _idle:
        worker = _idle.pop()
        worker.process.terminate()
        worker.process.join(1)
        worker.stop()
