"""A program that stays up: it reads the path of a WAV file a line, and prints an answer a line.

An answer does not name its track, so one extra line would shift all later answers. To rule that out, the
next path is written early, without its newline. Once those bytes have left the pipe, the program is reading
again, so all that it has printed belongs to the last track. The same sign tells when it has loaded.
"""

from __future__ import annotations

import os
import secrets
import select
import shutil
import subprocess
import tempfile
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from ...estimate import Estimate
from .output import answer_lines, shown
from .process import (
    STDERR_BYTES,
    STDOUT_BYTES,
    TOO_MUCH,
    ProgramError,
    Reader,
    as_text,
    end_all,
    failure,
    start,
    with_stderr,
)

LOAD_SECONDS = 300.0
FAILED_STARTS = 3  # in a row, after which no further track waits for one
_ONE_LINE = "print one line for each path, and logs to stderr"


class Server:
    """One program, which is started when it is needed, and again after any fault."""

    def __init__(self, words: Sequence[str], folder: Path) -> None:
        self._words, self._folder = words, folder
        self._session: _Session | None = None
        self._failed_starts = 0
        self._why_not_started = ""

    def __reduce__(self) -> tuple[object, ...]:
        """A copy starts a program of its own."""
        return Server, (self._words, self._folder)

    @property
    def ready(self) -> bool:
        """Whether the next track can be answered, or failed, without waiting for the program to load."""
        return bool(self._why_not_started or (self._session and self._session.is_running()))

    def prepare(self) -> None:
        """Start the program if need be, and wait until it reads. A failure is kept for the next track."""
        if self.ready:
            return
        self._end_session()
        try:
            self._session = _Session(self._words, self._folder)
            with self._session.guarded("it had not begun to read its stdin"):
                self._session.load()
            self._failed_starts = 0
        except ProgramError as error:
            self._failed_starts += FAILED_STARTS if isinstance(error, _NeverReads) else 1
            self._why_not_started = str(error)

    def answer(self, write: Callable[[Path], None], read: Callable[[str, str, Path], Estimate]) -> Estimate:
        """`write` makes the WAV file, and `read` makes an estimate of the line, stderr and the path."""
        self.prepare()
        if why := self._why_not_started:
            self._why_not_started = why if self._failed_starts >= FAILED_STARTS else ""
            raise ProgramError(why)
        session = self._session
        assert session is not None
        with session.guarded("the program must print and flush a line for each path, and then read the next"):
            audio = session.audio
            audio.parent.mkdir()
            write(audio)
            line = session.ask()
            shutil.rmtree(audio.parent, ignore_errors=True)
            estimate = read(line, session.stderr(), audio)
        if not line:  # a blank line may have been a stray one, with the answer still to come
            self._end_session()
        return estimate

    def close(self) -> None:
        self._end_session()
        self._failed_starts, self._why_not_started = 0, ""

    def _end_session(self) -> None:
        if self._session:
            self._session.end()
        self._session = None


class _NeverReads(ProgramError):
    """A start that is too slow to be tried again."""


class _Session:
    """The life of one process. `audio` is the path that it has been given, but for the newline."""

    def __init__(self, words: Sequence[str], folder: Path) -> None:
        with ExitStack() as stack:
            self._scratch = Path(tempfile.mkdtemp(prefix="bpmbench-")).absolute()
            stack.callback(shutil.rmtree, self._scratch, ignore_errors=True)
            self._unread, self._stdin = os.pipe()  # the reading end shows what the program has yet to take
            stack.callback(os.close, self._unread)
            stack.callback(os.close, self._stdin)
            earlier = set(psutil.pids())
            self._process = start(words, folder, self._scratch, self._unread)
            assert self._process.stdout is not None
            self._stdout = stack.enter_context(self._process.stdout)
            stack.callback(end_all, self._process, earlier, self._scratch)
            self._stderr = Reader(self._process.stderr, STDERR_BYTES, self._scratch)
            self._stderr.start()
            self.end = weakref.finalize(self, stack.pop_all().close)
        self._printed = bytearray()
        self._stdout_is_open = True
        self.audio = self._scratch

    def is_running(self) -> bool:
        return self.end.alive and self._process.poll() is None

    def stderr(self) -> str:
        """The end of what it has logged for this track."""
        return self._stderr.text(patience_seconds=0 if self.end.alive else 0.2)

    @contextmanager
    def guarded(self, hint: str) -> Iterator[None]:
        """Any fault ends the program. An interruption gets the hint and the end of stderr as a note."""
        try:
            yield
        except BaseException as error:
            self.end()
            if isinstance(error, KeyboardInterrupt):
                error.add_note(with_stderr(hint, self.stderr()))
            raise

    def load(self) -> None:
        """What it prints before it reads is no answer, and is passed over."""
        self._announce()
        deadline = time.monotonic() + LOAD_SECONDS
        self._wait(lambda: self._has_read() or time.monotonic() > deadline)
        if not self._has_read() and self.is_running():
            cause = f"the program did not read its stdin within {LOAD_SECONDS:g} s of its start"
            raise _NeverReads(with_stderr(cause, self.stderr()))
        if not self._has_read():
            raise self._ended("before it read a path")
        self._printed.clear()

    def ask(self) -> str:
        """The one line that it prints for `audio`, which is empty if that line is blank."""
        self._collect(0)
        if stray := self._take_lines():
            raise self._fault(f"the program printed {shown(stray)} between two tracks: {_ONE_LINE}")
        self._stderr.kept.clear()
        os.write(self._stdin, b"\n")
        self._wait(lambda: self._has_read() and (self._has_answered() or not self._stdout_is_open))
        if answered := self._has_answered():
            self._announce()
            self._wait(self._has_read)
        else:
            with suppress(subprocess.TimeoutExpired):  # stdout closes a moment before a process ends
                self._process.wait(1)
        status = self._process.poll()
        if status is None and not answered:
            raise self._fault(f"the program closed its stdout: {_ONE_LINE}")
        if status or not (answered or answer_lines(self._text())):
            raise self._ended("" if status else "without an answer")
        if len(lines := self._take_lines()) > 1:
            raise self._fault(f"the program printed {len(lines)} lines, {shown(lines)}: {_ONE_LINE}")
        return "".join(lines)

    def _announce(self) -> None:
        # A new name, as a program may remember a path; a random one, as a count would tell the order.
        self.audio = self._scratch / f"track-{secrets.token_hex(8)}" / "audio.wav"
        os.write(self._stdin, os.fsencode(self.audio))

    def _has_read(self) -> bool:
        return not _is_readable(self._unread, 0)

    def _has_answered(self) -> bool:
        whole = self._printed[: self._printed.rfind(b"\n") + 1]
        return any(not line.lstrip().startswith(b"#") for line in whole.splitlines())

    def _wait(self, done: Callable[[], bool]) -> None:
        """Collect what it prints until `done`, or until it ends."""
        began = time.monotonic()
        while not done() and self._process.poll() is None:
            self._collect(min(0.05, 0.001 + (time.monotonic() - began) / 20))
        self._collect(0)

    def _collect(self, patience_seconds: float) -> None:
        if not self._stdout_is_open:
            time.sleep(patience_seconds)
        while self._stdout_is_open and _is_readable(self._stdout.fileno(), patience_seconds):
            chunk, patience_seconds = self._stdout.read(1 << 16), 0
            self._printed += chunk
            self._stdout_is_open = bool(chunk)
            if len(self._printed) > STDOUT_BYTES:
                raise self._fault(TOO_MUCH)

    def _text(self) -> str:
        return as_text(self._printed)

    def _take_lines(self) -> list[str]:
        lines = answer_lines(self._text())
        self._printed.clear()
        return lines

    def _fault(self, cause: str) -> ProgramError:
        self.end()
        return ProgramError(with_stderr(cause, self.stderr()))

    def _ended(self, when: str) -> ProgramError:
        self.end()
        return failure(self._process.returncode, self._text(), self.stderr(), when)


def _is_readable(pipe: int, patience_seconds: float) -> bool:
    poll = select.poll()
    poll.register(pipe, select.POLLIN)
    return bool(poll.poll(1000 * patience_seconds))
