"""Worker processes that can be stopped one at a time.

joblib's pools fail every pending task when one worker dies, and cannot stop a task that hangs. So this
uses joblib's way of starting a process, which needs no `__main__` guard, and does its own handing out.
"""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky.backend.context import get_context

from ..cache.method import Method
from ..cache.shipping import pickled
from ..records.prediction import Outcome
from .analysis import Step, Task
from .worker import WORKING, descendants, kill, serve

SETUP_SECONDS = 600.0  # imports and compilation, which are no track's fault
LAST_WORDS_SECONDS = 1.0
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

_idle: list[_Worker] = []  # kept between batches, so that a search starts and warms its workers once


def usable_cores() -> int:
    """Within a Slurm allocation too, where the cluster does not bind a job to its cores."""
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or ""
    return min(cpu_count(), max(1, int(allocated))) if allocated.isdigit() else cpu_count()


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


def _surroundings() -> object:
    """What a new process inherits."""
    return Path.cwd(), dict(os.environ), list(sys.path)


class _Worker:
    def __init__(self) -> None:
        context: Any = get_context("loky")
        self.surroundings = _surroundings()
        self.scratch = tempfile.mkdtemp(prefix="bpmbench-")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(
            target=serve,
            args=(theirs, os.getpid(), self.scratch),
            daemon=True,
            env={**ONE_THREAD, "TMPDIR": self.scratch},
        )
        with _deaf_to_ctrl_c():
            self.process.start()
        theirs.close()
        self.steps: deque[Step] = deque()

    def send(self, message: object) -> None:
        with suppress(OSError):  # it has died, which `poll` reports
            self.connection.send_bytes(pickled(message, set()))

    def begin(self, task: Task) -> None:
        self.task, self.steps = task, deque(task.steps)
        self.send(task)
        self._allow(SETUP_SECONDS)

    def _allow(self, seconds: float) -> None:
        self.allowed, self.deadline = seconds, time.monotonic() + seconds

    def poll(self, answers: list[tuple[Step, bytes]]) -> str:
        """Add the steps that are done by now to `answers`. If the worker died or overran, say how."""
        try:
            while self.steps and self.connection.poll():
                if isinstance(message := self.connection.recv(), bytes):
                    answers.append((self.steps.popleft(), message))
                if self.steps:
                    working = message == WORKING or isinstance(message, bytes)
                    self._allow(self.steps[0].timeout if working else SETUP_SECONDS)
        except (EOFError, OSError):
            self.process.join(1)
        if self.steps and not self.process.is_alive():
            return f"the worker died ({_cause(self.process.exitcode)}): a crash, or too little memory"
        if self.steps and time.monotonic() > self.deadline:
            overran = f"timed out after {self.allowed:g} s: raise `timeout` if the track needs longer"
            return " ".join(". ".join([overran, *self._last_words()]).split())[:500]
        return ""

    def _last_words(self) -> list[str]:
        family = descendants(self.process.pid)
        self.process.terminate()
        try:
            while self.connection.poll(LAST_WORDS_SECONDS):
                if isinstance(message := self.connection.recv(), list):
                    return message
        except (EOFError, OSError):
            pass
        finally:
            kill(family)
        return []

    def stop(self) -> None:
        kill(descendants(self.process.pid) if self.process.is_alive() else [], group=self.process.pid)
        if self.process.is_alive():  # it has no group of its own yet, or the system has no groups
            self.process.terminate()
        self.process.join(1)
        self.connection.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


def _cause(exit_code: int) -> str:
    return signal.strsignal(-exit_code) or "a signal" if exit_code < 0 else f"exit code {exit_code}"


def analyse_all(
    methods: Sequence[Method], tasks: Iterator[Task], jobs: int
) -> Generator[tuple[Step, bytes], None, None]:
    """Each step with its pickled Outcome, as they finish. One that hangs or kills its worker fails alone."""
    workers: list[_Worker] = []
    resumed: list[Task] = []  # what is left of a task after a step that failed so
    answers: list[tuple[Step, bytes]] = []
    try:
        while True:
            free = [worker for worker in workers if not worker.steps]
            while (free or len(workers) < jobs) and (task := resumed.pop() if resumed else next(tasks, None)):
                if not free:
                    workers.append(_ready_worker())
                    workers[-1].send(methods)
                (free.pop() if free else workers[-1]).begin(task)
            yield from answers  # only now, so that no worker waits for the caller
            answers.clear()
            if not (busy := [worker for worker in workers if worker.steps]):
                return
            wait([worker.connection for worker in busy], 0.1)
            for worker in busy:
                if fault := worker.poll(answers):
                    worker.stop()
                    workers.remove(worker)
                    answers.append((worker.steps.popleft(), pickle.dumps(Outcome(error=fault))))
                    resumed += [replace(worker.task, steps=list(worker.steps))] if worker.steps else []
    finally:
        for worker in workers:
            worker.stop() if worker.steps else _idle.append(worker)


def _ready_worker() -> _Worker:
    while _idle:
        if (worker := _idle.pop()).process.is_alive() and worker.surroundings == _surroundings():
            return worker
        worker.stop()
    return _Worker()


def stop_workers() -> None:
    """End the idle workers. The next batch starts new ones, which import the code afresh."""
    while _idle:
        _idle.pop().stop()
