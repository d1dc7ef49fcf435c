"""A user's own program, in any language."""

from __future__ import annotations

import tempfile
import wave
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...estimate import Estimate
from ...recording import BLOCK, checked_samples
from ..dependencies import Dependent, DependsOn
from .invocation import Invocation
from .output import read_estimate
from .process import ProgramError, run, with_stderr

__all__ = ["Command", "ProgramError"]

FULL_SCALE = 1 << 15
LOWEST_PEAK = 1 / 16  # -24 dBFS, which leaves 12 bits


@dataclass(frozen=True)
class Command(Dependent):
    """A program that is given a WAV file as `{file}`, and prints a tempo, a MIREX line or beats.

    No shell runs it. It runs in the folder that was current when this was made. `depends_on` names a file
    or folder that it reads and that `command` does not name, so that a change there renews cached results.
    """

    command: str
    depends_on: DependsOn = None

    def __post_init__(self) -> None:
        super().__post_init__()
        invocation = self._invocation  # now, while the current folder is the user's
        for path in self.declared_paths():
            if not invocation.path(path).exists():
                raise ValueError(f"depends_on: {path} is missing; check the path")

    @cached_property
    def _invocation(self) -> Invocation:
        return Invocation.parse(self.command)

    def files_read(self) -> Sequence[Path]:
        declared = map(self._invocation.path, self.declared_paths())
        return tuple(dict.fromkeys([*self._invocation.files(), *declared]))

    def warm_up(self) -> None:
        """Nothing: the program starts afresh for each track."""

    def estimate(self, samples: ArrayLike, sample_rate: float) -> Estimate:
        vector = checked_samples(samples, sample_rate)
        with tempfile.TemporaryDirectory(prefix="bpmbench-", ignore_cleanup_errors=True) as name:
            scratch = Path(name).absolute()
            _write_wav(scratch / "audio.wav", vector, sample_rate)
            stdout, stderr = run(
                self._invocation.words(scratch / "audio.wav"), self._invocation.folder, scratch
            )
        try:
            estimate = read_estimate(stdout, len(vector) / sample_rate)
        except ValueError as error:
            raise ProgramError(with_stderr(str(error), stderr)) from None
        return replace(estimate, reason=with_stderr(estimate.reason, stderr)) if estimate.reason else estimate


def _write_wav(path: Path, samples: np.ndarray, sample_rate: float) -> None:
    """Mono 16-bit PCM with the plain 44-byte header: the one form that every program reads."""
    blocks = [samples[start : start + BLOCK] for start in range(0, len(samples), BLOCK)]
    scale = FULL_SCALE * _gain(blocks)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, round(sample_rate), len(samples), "NONE", ""))
        for block in blocks:
            file.writeframesraw(np.rint(scale * block.astype(np.float64)).astype(np.int16).tobytes())


def _gain(blocks: Sequence[np.ndarray]) -> float:
    """1, unless 16 bits would clip the samples or round off much of them. Some programs depend on level."""
    top = FULL_SCALE / (FULL_SCALE - 1)  # the positive side has one step fewer
    peak = max((max(top * float(block.max()), -float(block.min())) for block in blocks), default=0.0)
    if peak > 1 + 1e-9:
        return 1 / peak
    if peak < LOWEST_PEAK and any(np.any(block * FULL_SCALE % 1) for block in blocks):
        return LOWEST_PEAK / peak
    return 1.0
