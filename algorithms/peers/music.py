"""The input of a library: what its own loader would give it."""

from __future__ import annotations

import numpy as np
import soxr
from numpy.typing import ArrayLike

from ..recording import sounding_part


def at_rate(samples: ArrayLike, sample_rate: float, wanted: int) -> np.ndarray | None:
    """The samples at another rate and otherwise untouched, or None if they cannot hold a tempo."""
    if sounding_part(samples, sample_rate) is None:
        return None
    vector = np.ascontiguousarray(samples, np.float32)
    return vector if sample_rate == wanted else soxr.resample(vector, sample_rate, wanted)
