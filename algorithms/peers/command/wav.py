"""The WAV file that a program is given. It holds the samples and nothing else."""

from __future__ import annotations

import wave
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...recording import BLOCK

FULL_SCALE = 1 << 15
LOWEST_PEAK = 1 / 16  # -24 dBFS, which leaves 12 bits


def write_wav(path: Path, samples: np.ndarray, sample_rate: float) -> None:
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
