"""A user's own program, in any language."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from numpy.typing import ArrayLike

from ...estimate import Estimate
from ...parameters import require
from ...recording import checked_samples
from ..dependencies import Dependent, DependsOn
from .invocation import Invocation
from .output import read_estimate
from .process import ProgramError, run, with_stderr
from .served import Server
from .wav import write_wav

__all__ = ["Command", "ProgramError"]


@dataclass(frozen=True)
class Command(Dependent):
    """A program that is given a WAV file as `{file}`, and prints a tempo, a MIREX line, beats or JSON.

    No shell runs it. It runs in the folder that was current when this was made. `depends_on` names the files
    or folders that it reads and that `command` does not name. With `serve`, the program starts once, reads a
    path a line from its stdin, and prints an answer a line. It then runs until `close`, or until this object
    is dropped.
    """

    command: str
    depends_on: DependsOn = None
    serve: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self, "serve", not self.serve or sys.platform != "win32", "false on Windows")
        invocation = self._invocation  # now, while the current folder is the user's
        if self.serve:
            _ = self._server  # now too, so that this object is described alike before and after its first use
        for path in self.declared_paths():
            if "${" not in str(path) and not invocation.path(path).exists():
                raise ValueError(f"depends_on: {path} is missing; check the path")

    @cached_property
    def _invocation(self) -> Invocation:
        return Invocation.parse(self.command, self.serve)

    @cached_property
    def _server(self) -> Server:
        invocation = self._invocation
        return Server([str(invocation.program), *invocation.arguments], invocation.folder)

    def files_read(self) -> Sequence[Path]:
        declared = map(self._invocation.path, self.declared_paths())
        return tuple(dict.fromkeys([*self._invocation.files(), *declared]))

    @property
    def ready(self) -> bool:
        """False while a served program has yet to be started by `warm_up`, as after a crash."""
        return not self.serve or self._server.ready

    def warm_up(self) -> None:
        """Start a served program, and wait until it has loaded. Any other starts afresh for each track."""
        if self.serve:
            self._server.prepare()

    def close(self) -> None:
        """End a served program. The next track would start it again."""
        if self.serve:
            self._server.close()

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        vector = checked_samples(samples, sample_rate)
        write = partial(write_wav, samples=vector, sample_rate=sample_rate)
        read = partial(_read, len(vector) / sample_rate)
        if self.serve:
            return self._server.answer(write, read)
        with tempfile.TemporaryDirectory(prefix="bpmbench-", ignore_cleanup_errors=True) as name:
            audio = Path(name, "audio.wav").absolute()
            write(audio)
            return read(*run(self._invocation.words(audio), self._invocation.folder, audio.parent), None)


def _read(seconds: float, stdout: str, stderr: str, audio: Path | None) -> Estimate:
    try:
        estimate = read_estimate(stdout, seconds, audio)
    except ValueError as error:
        raise ProgramError(with_stderr(str(error), stderr)) from None
    return replace(estimate, reason=with_stderr(estimate.reason, stderr)) if estimate.reason else estimate
