"""Running a program, keeping a bounded part of what it prints, and ending all that it started."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence, Set
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

STDOUT_BYTES = 10_000_000  # twelve hours of beats fit
TOO_MUCH = f"the program printed more than {STDOUT_BYTES / 1e6:g} MB"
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
    process = start(words, folder, scratch)
    stdout = Reader(process.stdout, STDOUT_BYTES, scratch, on_overflow=process.kill)
    stderr = Reader(process.stderr, STDERR_BYTES, scratch)
    try:
        try:
            stdout.start()
            stderr.start()
            process.wait()  # and not for the pipes to close: a process in the background may hold them
        finally:
            end_all(process, earlier, scratch)
    except KeyboardInterrupt as interruption:
        if note := with_stderr("", stderr.text(patience_seconds=0.2)):
            interruption.add_note(note)
        raise
    out, err = stdout.text(), stderr.text()
    if stdout.overflowed:
        raise ProgramError(with_stderr(TOO_MUCH, err))
    if stdout.is_alive():
        raise ProgramError(with_stderr("the program left a process that keeps its stdout open", err))
    if process.returncode:
        raise failure(process.returncode, out, err)
    return out, err


def failure(status: int, stdout: str, stderr: str, when: str = "") -> ProgramError:
    """How a program ended, with the end of its stderr, or of its stdout if it logged nothing."""
    cause = f"the program {_ending(status)} {when}".rstrip()
    return ProgramError(with_stderr(cause, stderr) if stderr.strip() else _with_end(cause, "stdout", stdout))


def as_text(printed: bytes | bytearray) -> str:
    """Without a terminal's colours."""
    return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", bytes(printed).decode("utf-8-sig", "replace"))


def with_stderr(cause: str, stderr: str) -> str:
    """One line: the cause, then the end of stderr if there is any."""
    return _with_end(cause, "stderr", stderr)


def _with_end(cause: str, stream: str, text: str) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in text[-STDERR_BYTES:]).split())
    if len(line) > STDERR_CHARACTERS:
        line = "..." + line[-STDERR_CHARACTERS:]
    return "; ".join(filter(None, [cause, line and f"{stream}: {line}"]))


def start(
    words: Sequence[str], folder: Path, scratch: Path, stdin: int = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """In a session of its own. A Python program needs no flush after its answer."""
    places = {"PWD": str(folder), "TMPDIR": str(scratch), MARK: str(scratch)}
    try:
        return subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | places | {"PYTHONUNBUFFERED": "1"},
            stdin=stdin,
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
    if code == 0:
        return "ended"
    if code > 0:
        return f"failed with exit status {code}"
    return f"was ended by signal {-code} ({signal.strsignal(-code)})"


def end_all(process: subprocess.Popen[bytes], earlier: Set[int], scratch: Path) -> None:
    """Kill the program's process group, and then any descendant that has left the group."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    end_programs(scratch, earlier)


def end_programs(folder: str | Path, earlier: Set[int] = frozenset()) -> None:
    """Kill what was started with its temporary files in `folder`, even if its parent has gone.

    The processes of `earlier` are known to be none of those.
    """
    seen, killed = set(earlier), True
    while killed:  # one of them may have started another meanwhile
        killed = False
        for pid in set(psutil.pids()) - seen:
            seen.add(pid)
            with suppress(psutil.Error, OSError):
                if (mark := _mark_of(other := psutil.Process(pid))) and Path(mark).is_relative_to(folder):
                    killed = True
                    if sys.platform != "win32":  # its group is within the session that we gave it
                        os.killpg(os.getpgid(pid), signal.SIGKILL)
                    other.kill()


def _mark_of(process: psutil.Process) -> str | None:
    for _ in range(5):
        if process.status() == psutil.STATUS_ZOMBIE:
            break
        if environment := process.environ():
            return environment.get(MARK)
        if process.ppid() in (0, 2):  # a thread of Linux itself
            break
        time.sleep(0.01)  # it reads as empty while a process loads its program
    return None


class Reader(threading.Thread):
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
        """What was printed, without the random names that would differ on every run."""
        if self.is_alive():
            self.join(patience_seconds)
        return re.sub(re.escape(f"{self.scratch}{os.sep}") + r"(track-\w+/)?", "", as_text(self.kept))
