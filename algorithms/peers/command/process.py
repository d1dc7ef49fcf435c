"""Running a program once, keeping a bounded part of what it prints, and ending all that it started."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

STDOUT_BYTES = 10_000_000  # twelve hours of beats fit
STDERR_BYTES = 16_000
STDERR_CHARACTERS = 280  # with the cause before them, a reason stays within the 500 that a run keeps
MARK = "BPMBENCH_SCRATCH"  # in the environment, by which a descendant is known after its parent has gone


class ProgramError(RuntimeError):
    """A program failed, or printed no readable answer."""


def run(words: Sequence[str], folder: Path, scratch: Path) -> tuple[str, str]:
    """The stdout of a program that succeeds in `folder`, and the end of its stderr.

    `scratch` is its folder for temporary files. An interruption gets the end of stderr as a note.
    """
    earlier = set(psutil.pids())
    process = _start(words, folder, scratch)
    stdout = _Reader(process.stdout, STDOUT_BYTES, scratch, on_overflow=process.kill)
    stderr = _Reader(process.stderr, STDERR_BYTES, scratch)
    try:
        try:
            stdout.start()
            stderr.start()
            process.wait()  # and not for the pipes to close: a process in the background may hold them
        finally:
            _end_all(process, earlier, scratch)
    except KeyboardInterrupt as interruption:
        if note := with_stderr("", stderr.text(patience_seconds=0.2)):
            interruption.add_note(note)
        raise
    out, err = stdout.text(), stderr.text()
    if stdout.overflowed:
        raise ProgramError(with_stderr(f"the program printed more than {STDOUT_BYTES / 1e6:g} MB", err))
    if stdout.is_alive():
        raise ProgramError(with_stderr("the program left a process that keeps its stdout open", err))
    if process.returncode:
        cause = f"the program {_ending(process.returncode)}"
        raise ProgramError(with_stderr(cause, err) if err.strip() else _with_end(cause, "stdout", out))
    return out, err


def with_stderr(cause: str, stderr: str) -> str:
    """One line: the cause, then the end of stderr if there is any."""
    return _with_end(cause, "stderr", stderr)


def _with_end(cause: str, stream: str, text: str) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in text[-STDERR_BYTES:]).split())
    if len(line) > STDERR_CHARACTERS:
        line = "..." + line[-STDERR_CHARACTERS:]
    return "; ".join(filter(None, [cause, line and f"{stream}: {line}"]))


def _start(words: Sequence[str], folder: Path, scratch: Path) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | {"PWD": str(folder), "TMPDIR": str(scratch), MARK: str(scratch)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
    except OSError as error:
        raise ProgramError(
            f"the program cannot start ({error.strerror}): check that it is there, "
            "and that a script's first line is #! and an interpreter that exists"
        ) from error


def _ending(code: int) -> str:
    if code > 0:
        return f"failed with exit status {code}"
    return f"was ended by signal {-code} ({signal.strsignal(-code)})"


def _end_all(process: subprocess.Popen[bytes], earlier: set[int], scratch: Path) -> None:
    """Kill the program's process group, and then any descendant that has left the group."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    seen, killed = set(earlier), True
    while killed:  # one of them may have started another meanwhile
        killed = False
        for pid in set(psutil.pids()) - seen:
            seen.add(pid)
            with suppress(psutil.Error):
                if _mark_of(other := psutil.Process(pid)) == str(scratch):
                    other.kill()
                    killed = True


def _mark_of(process: psutil.Process) -> str | None:
    for _ in range(5):
        if process.status() == psutil.STATUS_ZOMBIE:
            break
        if environment := process.environ():
            return environment.get(MARK)
        time.sleep(0.01)  # it reads as empty while a process loads its program
    return None


class _Reader(threading.Thread):
    """Drains a pipe, and keeps its last `limit` bytes. With `on_overflow`, it gives up at that limit."""

    def __init__(
        self, pipe: IO[bytes] | None, limit: int, scratch: Path, on_overflow: Callable[[], None] | None = None
    ) -> None:
        super().__init__(daemon=True)
        assert pipe is not None
        self.pipe, self.limit, self.scratch, self.on_overflow = pipe, limit, scratch, on_overflow
        self.kept = bytearray()
        self.overflowed = False

    def run(self) -> None:
        with self.pipe:
            while chunk := self.pipe.read(1 << 16):
                self.kept += chunk
                if self.on_overflow and len(self.kept) > self.limit:
                    self.overflowed = True
                    self.on_overflow()
                    return
                del self.kept[: -self.limit]

    def text(self, patience_seconds: float = 5.0) -> str:
        """What was printed, without colours, and without the random name that would differ on every run."""
        if self.is_alive():
            self.join(patience_seconds)
        text = bytes(self.kept).decode("utf-8-sig", "replace")
        return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", text).replace(f"{self.scratch}{os.sep}", "")
