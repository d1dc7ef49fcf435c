"""The loop of one worker process, and how it ends without leaving anything behind."""

from __future__ import annotations

import gc
import mmap
import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from ...algorithms import Estimator
from ...algorithms.peers.command.process import end_programs
from ...algorithms.peers.librosa_cache import guard_librosa
from ..cache import store
from ..cache.loaded import Record, Watcher, from_source
from ..cache.method import Method
from ..records.prediction import Outcome
from .analysis import Analyst, Task, reason

SETUP_SECONDS = 600.0  # imports, compilation and loading a model, which are no track's fault
YOUNG_OBJECTS = 20_000  # between collections. Python's 700 slows imports and configs, which leave no garbage.
REPORT_SECONDS = 0.5  # a task's quick steps are answered together


class Clock:
    """The step that a worker is at, and its deadline, in memory that it shares with the main process.

    Messages would wake the main process for each step, and it would take that time from the workers' cores.
    """

    def __init__(self, scratch: str) -> None:
        if not (path := Path(scratch, ".clock")).exists():
            path.write_bytes(bytes(24))
        with path.open("r+b") as file:
            self._values = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")

    def allow(self, seconds: float, step: int) -> None:
        # The step is written last and read first, so that none is blamed for an earlier one's deadline.
        self._values[2], self._values[1], self._values[0] = seconds, time.monotonic() + seconds, step

    def read(self) -> tuple[int, float]:
        """The step, and the seconds that it was allowed if it has overrun them, or else 0."""
        step, deadline, allowed = int(self._values[0]), self._values[1], self._values[2]
        return step, allowed if time.monotonic() > deadline else 0.0


@dataclass(frozen=True)
class Loaded:
    """What the worker has loaded for its methods. It is `clean` while it holds none of a user's files.

    It is `as_imported` while it holds only what importing the methods has loaded.
    """

    record: Record | None = None
    clean: bool = True
    as_imported: bool = True
    cache_faults: tuple[tuple[Path, str], ...] = ()


@dataclass(frozen=True)
class LastWords:
    """The notes that an estimator added to the interruption when its worker was told to stop."""

    notes: list[str]


def serve(connection: Connection, parent: int, scratch: str) -> None:
    """Take a group of methods, then answer each Task with lists of pickled Outcomes, one for each step."""
    multiprocessing.current_process().daemon = False  # a user's function may start processes of its own
    if sys.platform != "win32":
        os.setpgid(0, 0)  # so that even its orphans can be found, by their group
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)
    threading.Thread(target=_die_with, args=(parent, scratch), daemon=True).start()
    with suppress(EOFError, ConnectionError):
        try:
            _Server(connection, scratch).run()
        except KeyboardInterrupt as interruption:
            connection.send(LastWords(getattr(interruption, "__notes__", [])))
    _end(scratch)


class _Server:
    def __init__(self, connection: Connection, scratch: str) -> None:
        self.connection, self.clock, self.watcher = connection, Clock(scratch), Watcher(scratch)
        self.warm: set[object] = set()
        self.analyst = Analyst({}, self.pause, self.warm)
        self.step, self.timeout, self.timed = 0, SETUP_SECONDS, False
        self.imported = 0
        self.told: Loaded | None = None

    def run(self) -> None:
        guard_librosa(self.pause)
        with from_source(self.watcher.loading):
            while True:
                message = self.connection.recv_bytes()
                with self.watcher.aside():
                    order = pickle.loads(message)
                if isinstance(order, Task):
                    self.answer(order)
                elif isinstance(order, Estimator):
                    self.get_ready(order)
                else:
                    self.begin(order)

    def get_ready(self, ours: Estimator) -> None:
        if type(ours) not in self.warm:
            self.warm.add(type(ours))
            with suppress(Exception):  # a real fault shows again on a track
                ours.warm_up()

    @contextmanager
    def pause(self) -> Iterator[None]:
        if not self.timed:  # between steps, or within another pause
            yield
            return
        self.timed = False
        self.clock.allow(max(SETUP_SECONDS, self.timeout), self.step)
        try:
            yield
        finally:
            self.timed = True
            self.clock.allow(self.timeout, self.step)

    def begin(self, methods: Mapping[int, Method]) -> None:
        first = next(iter(methods.values()))
        if self.analyst.watcher:  # let the last model go before the next is loaded
            self.analyst = Analyst({}, self.pause, self.warm)
            gc.collect()
        gc.set_threshold(700 if first.own else YOUNG_OBJECTS)  # a user's garbage may hold a GPU's memory
        if first.own:
            self.watcher.begin(first.home, first.declared)
        self.analyst = Analyst(methods, self.pause, self.warm, self.watcher if first.own else None)
        if first.own:
            self.watcher.record()
        self.imported, self.told = self.watcher.traces, None
        self.tell_loaded()

    def answer(self, task: Task) -> None:
        outcomes, done, sent = self.analyst.outcomes(task), [], time.monotonic()
        for self.step, step in enumerate(task.steps):
            self.timeout = step.timeout
            self.clock.allow(self.timeout, self.step)
            self.timed = True
            done.append(_pickled(next(outcomes)))
            self.timed = False
            sys.stdout.flush()  # what a user's function printed: this process ends by a kill
            if step is task.steps[-1] or time.monotonic() > sent + REPORT_SECONDS:
                self.clock.allow(SETUP_SECONDS, self.step)
                self.tell_loaded()
                self.connection.send(done)
                done, sent = [], time.monotonic()
        next(outcomes, None)

    def tell_loaded(self) -> None:
        record, traces = self.analyst.watcher and self.watcher.record(), self.watcher.traces
        loaded = Loaded(record, not traces, traces == self.imported, tuple(store.faults.items()))
        if loaded != self.told:
            self.connection.send(loaded)
            self.told = loaded


def _pickled(outcome: Outcome) -> bytes:
    try:
        return pickle.dumps(outcome)
    except Exception as error:  # a user's own kind of Estimate
        return pickle.dumps(Outcome(error=reason(error)))


def _die_with(parent: int, scratch: str) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    _end(scratch)


def _end(scratch: str) -> None:
    end_programs(scratch)
    kill(descendants(os.getpid()))
    shutil.rmtree(scratch, ignore_errors=True)
    kill([], group=os.getpid())
    os._exit(1)


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill(processes: Sequence[psutil.Process], group: int | None = None) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    if group and sys.platform != "win32":
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)
