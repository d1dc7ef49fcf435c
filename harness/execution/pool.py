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
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky.backend.context import get_context

from ...algorithms import Estimator
from ...algorithms.peers.command.process import end_programs
from ...algorithms.peers.librosa_cache import guard_librosa
from ..cache.loaded import Record
from ..cache.method import Method
from ..cache.shipping import is_ours, pickled
from ..planning import advice
from ..records.prediction import Outcome
from .analysis import Step, Task
from .worker import SETUP_SECONDS, Clock, LastWords, Loaded, descendants, kill, serve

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

Found = dict[str, dict[str, Record]]  # for each group of methods, what each of its workers has loaded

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
        self.clock = Clock(self.scratch)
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
        self.steps: Sequence[Step] = ()  # of its task, or none while it is free
        self.answered = 0
        self.warm: set[type] = set()
        self.method: Method | None = None  # one of the group that it serves
        self.loaded, self.interrupted = Loaded(), False

    def suits(self, method: Method) -> bool:
        """Whether nothing that an earlier method left behind could be taken for part of this one."""
        last, loaded = self.method, self.loaded
        if last and last.own:
            same = last.group == method.group and loaded.as_imported
            if not (same or (loaded.clean and not last.files)) or descendants(self.process.pid):
                return False
        elif not loaded.clean:
            return False
        return self.process.is_alive()

    def send(self, message: bytes) -> None:
        with suppress(OSError):  # it has died, which `fault` reports
            self.connection.send_bytes(message)

    def serve(self, group: Mapping[int, Method]) -> None:
        self.method = next(iter(group.values()))
        self.send(pickle.dumps(group))

    def begin(self, task: Task) -> None:
        self.task, self.steps, self.answered = task, task.steps, 0
        self.clock.allow(max(SETUP_SECONDS, task.steps[0].timeout if task.audio else 0), 0)
        plain = all(step.damage is None or is_ours(step.damage.degradation) for step in task.steps)
        self.send(pickle.dumps(task) if plain else pickled(task, set()))

    def receive(self, answers: list[tuple[Step, bytes]], found: Found) -> None:
        """Take one message. The steps that it answers go into `answers`."""
        try:
            message = self.connection.recv()
        except (EOFError, OSError):
            self.process.join(1)
            return
        if isinstance(message, Loaded) and self.method:
            self.loaded = message
            if message.record:
                found.setdefault(self.method.group, {})[self.scratch] = message.record
            for folder, cause in message.cache_faults:
                advice.unwritable_cache(folder, cause)
                advice.give()
        elif isinstance(message, list):
            answers += zip(self.steps[self.answered :], message, strict=False)
            self.answered += len(message)
            if self.answered == len(self.steps):
                self.steps = ()

    def fault(self) -> tuple[int, str] | None:
        """If the worker died or overran: at which of its steps, and how."""
        alive, (step, overrun) = self.process.is_alive(), self.clock.read()
        step = max(step, self.answered)
        if not alive:
            return step, f"the worker died ({_cause(self.process.exitcode)}): a crash, or too little memory"
        if overrun:
            self.interrupted = True
            overran = f"timed out after {overrun:g} s: raise `timeout` if the track needs longer"
            return step, " ".join(". ".join([overran, *self._last_words()]).split())[:500]
        return None

    @property
    def killed(self) -> bool:
        """Whether another process ended it, as the system does when memory runs out."""
        return not self.interrupted and self.process.exitcode in (-9, -signal.SIGTERM)

    def _last_words(self) -> list[str]:
        family = descendants(self.process.pid)
        self.process.terminate()
        try:
            while self.connection.poll(LAST_WORDS_SECONDS):
                if isinstance(message := self.connection.recv(), LastWords):
                    return message.notes
        except (EOFError, OSError):
            pass
        finally:
            kill(family)
        return []

    def stop(self) -> None:
        if self.method and self.method.own:
            end_programs(self.scratch)
        kill(descendants(self.process.pid) if self.process.is_alive() else [], group=self.process.pid)
        if self.process.is_alive():  # it has no group of its own yet, or the system has no groups
            self.process.terminate()
        self.process.join(1)
        self.connection.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


def _cause(exit_code: int) -> str:
    return signal.strsignal(-exit_code) or "a signal" if exit_code < 0 else f"exit code {exit_code}"


def analyse_all(
    methods: Sequence[Method], tasks: Iterator[Task], jobs: int, found: Found | None = None
) -> Generator[tuple[Step, bytes], None, None]:
    """Each step with its pickled Outcome, as they finish. One that hangs or kills its worker fails alone.

    A task's steps are all of one group of methods, and the tasks of a group stand together.
    """
    pool = _Pool(methods, jobs)
    found = {} if found is None else found
    answers: list[tuple[Step, bytes]] = []
    try:
        while True:
            pool.hand_out(tasks)
            yield from answers  # only now, so that no worker waits for the caller
            answers.clear()
            if not (busy := [worker for worker in pool.workers if worker.steps]):
                return
            ready = wait([worker.connection for worker in busy], 0.1)
            for worker in busy:
                answered = len(answers)
                if worker.connection in ready:
                    worker.receive(answers, found)
                if worker.steps and len(answers) == answered and (fault := worker.fault()):
                    answers += pool.replace(worker, *fault)
    finally:
        pool.close()


class _Pool:
    def __init__(self, methods: Sequence[Method], jobs: int) -> None:
        self.methods, self.jobs = methods, jobs
        self.groups: dict[str, dict[int, Method]] = {}
        for index, method in enumerate(methods):
            self.groups.setdefault(method.group, {})[index] = method
        self.workers: list[_Worker] = []
        self.resumed: list[Task] = []  # what is left of the tasks whose workers were replaced
        self.retried: set[int] = set()

    def hand_out(self, tasks: Iterator[Task]) -> None:
        while sum(bool(worker.steps) for worker in self.workers) < self.jobs:
            if not (task := self.resumed.pop() if self.resumed else next(tasks, None)):
                return
            self._worker_for(self.methods[task.steps[0].method]).begin(task)

    def _worker_for(self, method: Method) -> _Worker:
        free = [worker for worker in self.workers if not worker.steps]
        for worker in free:
            if worker.method and worker.method.group == method.group:
                return worker
        if free:
            self.workers.remove(free[0])
            _idle.append(free[0])
        self.workers.append(worker := _ready_worker(method))
        worker.serve(self.groups[method.group])
        return worker

    def replace(self, worker: _Worker, failed: int, fault: str) -> list[tuple[Step, bytes]]:
        """Pass the worker's open steps on, and answer the one at fault, unless it gets a second try."""
        step = worker.steps[failed]
        again = worker.killed and step.slot not in self.retried
        if again:
            self.retried.add(step.slot)
        worker.stop()
        self.workers.remove(worker)
        if left := [other for other in worker.steps[worker.answered :] if again or other is not step]:
            self.resumed.append(replace(worker.task, steps=left))
        return [] if again else [(step, pickle.dumps(Outcome(error=fault)))]

    def close(self) -> None:
        for worker in self.workers:
            keep = not worker.steps and worker.method and worker.suits(worker.method)
            _idle.append(worker) if keep else worker.stop()


def get_ready(ours: Estimator, workers: int, warm: bool) -> None:
    """Start idle workers while the main process still plans. With `warm`, they warm this method up."""
    guard_librosa()  # planning may import it for a user's method, while a worker does so for this one
    while len(_idle) < workers:
        _idle.append(_Worker())
    for worker in _idle:
        if warm and type(ours) not in worker.warm:
            worker.warm.add(type(ours))
            worker.send(pickle.dumps(ours))


def _ready_worker(method: Method) -> _Worker:
    while _idle:
        if (worker := _idle.pop()).surroundings == _surroundings() and worker.suits(method):
            return worker
        worker.stop()
    return _Worker()


def stop_workers() -> None:
    """End the idle workers. The next batch starts new ones, which import the code afresh."""
    while _idle:
        _idle.pop().stop()
