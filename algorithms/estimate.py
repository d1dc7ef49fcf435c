"""What an algorithm answers, and what it can show of its working."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np


@dataclass(frozen=True)
class WindowTempo:
    """The tempo of one analysis window, whose bounds are in seconds.

    `bpm` is the method's answer for the window; `local_bpm` is what the window gives alone, before any
    continuity with its neighbours. They are equal in a method that has no such step.
    """

    start: float
    end: float
    bpm: float
    local_bpm: float


@dataclass(frozen=True)
class Estimate:
    """A track's tempo. `Estimate()` means that no tempo was found.

    `candidates` are tempi in BPM, best first. `beats` are in seconds from the start of the input, and
    None where the method does not locate beats. `reason` says why there is no tempo, where that is known.
    `weight` is the share of the first of two candidates, from 0 to 1. `downbeats` are the times at which bars
    start, and None where the method does not locate them.
    """

    bpm: float | None = None
    candidates: tuple[float, ...] = ()
    beats: tuple[float, ...] | None = None
    windows: tuple[WindowTempo, ...] = ()
    reason: str = field(default="", compare=False)
    weight: float | None = None
    downbeats: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if self.bpm is not None:
            if not 0 < self.bpm < np.inf:
                raise ValueError(f"a tempo must be a positive, finite number or None, not {self.bpm}")
            object.__setattr__(self, "bpm", float(self.bpm))
        candidates = tuple(map(float, self.candidates)) or (() if self.bpm is None else (self.bpm,))
        object.__setattr__(self, "candidates", candidates)
        object.__setattr__(self, "windows", tuple(self.windows))
        for name in ("beats", "downbeats"):
            if (times := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(map(float, times)))
        if self.weight is not None:
            if not 0 <= self.weight <= 1:
                raise ValueError(f"the weight of the first tempo must be from 0 to 1, not {self.weight}")
            object.__setattr__(self, "weight", float(self.weight))

    def delayed(self, seconds: float) -> Estimate:
        """The same estimate for music that starts `seconds` later."""
        return replace(
            self,
            beats=None if self.beats is None else tuple(beat + seconds for beat in self.beats),
            downbeats=None if self.downbeats is None else tuple(beat + seconds for beat in self.downbeats),
            windows=tuple(
                WindowTempo(
                    float(w.start + seconds), float(w.end + seconds), float(w.bpm), float(w.local_bpm)
                )
                for w in self.windows
            ),
        )


@dataclass(frozen=True)
class Stage:
    """One panel of an algorithm's working.

    `values` is a curve of shape (len(x),), or (rows, len(x)): an image where `y` places its rows, and
    otherwise several curves named by `labels`. `marks` are positions on the x axis to point out.
    `x` is time in seconds unless `x_label` says otherwise.
    """

    title: str
    x: np.ndarray
    values: np.ndarray
    y: np.ndarray | None = None
    labels: tuple[str, ...] = ()
    marks: np.ndarray | None = None
    x_label: str | None = None
    y_label: str = ""

    def delayed(self, seconds: float) -> Stage:
        """The same stage for music that starts `seconds` later."""
        if self.x_label is not None:
            return self
        return replace(self, x=self.x + seconds, marks=None if self.marks is None else self.marks + seconds)
