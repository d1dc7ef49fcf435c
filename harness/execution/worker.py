"""The loop of one worker process, and how it ends without leaving anything behind."""

import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

import psutil

from ..records.prediction import Outcome
from .analysis import Analyst, Task, reason

SETTING_UP, WORKING = "setting up", "working"


def serve(connection: Connection, parent: int, scratch: str) -> None:
    """Take a batch's methods, then answer each step of each Task with its Outcome, pickled.

    The other messages say when a step's clock should run. After SIGTERM, a last one lists the notes that the
    estimator added to the interruption.
    """
    multiprocessing.current_process().daemon = False  # a user's function may start processes of its own
    if sys.platform != "win32":
        os.setpgid(0, 0)  # so that even its orphans can be found, by their group
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=_die_with, args=(parent, scratch), daemon=True).start()

    @contextmanager
    def pause() -> Iterator[None]:
        connection.send(SETTING_UP)
        try:
            yield
        finally:
            connection.send(WORKING)

    warm: set[object] = set()
    analyst = Analyst([], pause, warm)
    with suppress(EOFError, ConnectionError):
        try:
            while True:
                if not isinstance(message := pickle.loads(connection.recv_bytes()), Task):
                    analyst = Analyst(message, pause, warm)
                    continue
                connection.send(WORKING)
                for outcome in analyst.outcomes(message):
                    sys.stdout.flush()  # what a user's function printed: this process ends by a kill
                    connection.send(_pickled(outcome))
        except KeyboardInterrupt as interruption:
            connection.send(getattr(interruption, "__notes__", []))
    _end(scratch)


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
