"""Grouping tracks by how steady their tempo is."""

from collections.abc import Sequence

import numpy as np

from ....datasets import Track

UNSTEADY = 0.1  # the coefficient of variation from which a track counts as unsteady
EDGES = (0.02, 0.05, UNSTEADY)
NAMES = ("under 0.02", "0.02 to 0.05", "0.05 to 0.1", "0.1 or more")
FEWEST_BEATS = 4


def variation(track: Track) -> float:
    """The coefficient of variation of the beat intervals; NaN without enough beats."""
    if len(track.beats or ()) < FEWEST_BEATS:
        return np.nan
    intervals = np.diff(track.beats or ())
    return float(intervals.std() / intervals.mean())


def steadiness_groups(tracks: Sequence[Track]) -> dict[str, np.ndarray]:
    """The mask of each group that has any tracks, the steadiest first."""
    values = np.array([variation(track) for track in tracks])
    group = np.where(np.isnan(values), -1, np.digitize(values, EDGES))
    return {name: mask for i, name in enumerate(NAMES) if (mask := group == i).any()}
