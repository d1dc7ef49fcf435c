"""Checking that a process has gone."""

import time
from contextlib import suppress

import psutil


def ends(pid):
    """A killed process takes a moment to go, and may wait as a zombie for whoever adopted it."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(int(pid))
        for _ in range(500):
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            time.sleep(0.01)
        process.kill()
        return False
    return True
