"""The loop of one worker process."""

import multiprocessing
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection

SETTING_UP, WORKING = "setting up", "working"


def serve(connection: Connection, parent: int) -> None:
    """Answer each Analysis with its Outcome, and say when the track's clock should run."""
    multiprocessing.current_process().daemon = False  # a user's function may start processes of its own
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()

    @contextmanager
    def pause() -> Iterator[None]:
        connection.send(SETTING_UP)
        try:
            yield
        finally:
            connection.send(WORKING)

    with suppress(EOFError, ConnectionError):
        while True:
            analysis = connection.recv()
            connection.send(WORKING)
            connection.send(analysis(pause))


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
