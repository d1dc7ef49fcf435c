"""Degradations that move the music in time, and its labels with it."""

from __future__ import annotations

import random
from dataclasses import dataclass, replace

import soxr

from ..corpus import Track
from .decoding import Audio, AudioError, duration_seconds
from .degradation import Degradation
from .mixing import MAX_HOURS
from .parts import joined_notes


@dataclass(frozen=True)
class Speed(Degradation):
    """Played `factor` times as fast, as a turntable does it: the pitch moves too."""

    factor: float = 1.1

    STRENGTHS = ("factor", (1.1, 1.25, 1.5))

    def __post_init__(self) -> None:
        self.require("factor", 0.25, 4)

    def relabelled(self, track: Track) -> Track:
        return replace(
            track,
            bpm=track.bpm * self.factor,
            second_bpm=track.second_bpm and track.second_bpm * self.factor,
            beats=track.beats and tuple(beat / self.factor for beat in track.beats),
            downbeats=track.downbeats and tuple(beat / self.factor for beat in track.downbeats),
            beat_span=track.beat_span and tuple(bound / self.factor for bound in track.beat_span),
        )

    def apply(self, audio: Audio, seed: int) -> Audio:
        if self.factor == 1:
            return audio
        rate = audio.sample_rate
        return replace(audio, samples=soxr.resample(audio.samples, rate * self.factor, rate))


@dataclass(frozen=True)
class Crop(Degradation):
    """An excerpt of `seconds`, from `start_seconds` or else from a seeded position.

    Times count from the start of what a clean run analyses. A track that is too short gives what it has.
    """

    seconds: float = 10.0
    start_seconds: float | None = None

    STRENGTHS = ("seconds", (15.0, 8.0, 4.0))

    def __post_init__(self) -> None:
        self.require("seconds", 0.1, MAX_HOURS * 3600)
        if self.start_seconds is not None:
            self.require("start_seconds", 0, MAX_HOURS * 3600)

    def fixed_for(self, track: Track, seed: int) -> Crop:
        if self.start_seconds is not None:
            return self
        return replace(self, start_seconds=self._drawn_start(_analysed_seconds(track), f"{seed}/{track.id}"))

    def relabelled(self, track: Track) -> Track:
        if (start := self.start_seconds) is None:
            raise ValueError("start_seconds is not decided: call fixed_for first")
        beats, downbeats = (
            tuple(beat - start for beat in times or () if start <= beat < start + self.seconds) or None
            for times in (track.beats, track.downbeats)
        )
        span = track.beat_span and tuple(bound - start for bound in track.beat_span)
        return replace(track, beats=beats, downbeats=downbeats, beat_span=span)

    def apply(self, audio: Audio, seed: int) -> Audio:
        rate, start = audio.sample_rate, self.start_seconds
        if start is None:
            start = self._drawn_start(len(audio.samples) / rate, str(seed))
        first, count = round(start * rate), round(self.seconds * rate)
        samples = audio.samples[first : first + count].copy()
        if not len(samples):
            raise AudioError(
                f"it ends before the excerpt's start at {start:g} s: lower degrade.start_seconds"
            )
        short = f"the excerpt has only {len(samples) / rate:.2f} s" if len(samples) < count - 1 else ""
        return Audio(samples, rate, joined_notes([audio.note, short]))

    def _drawn_start(self, available_seconds: float, seed: str) -> float:
        """Whole milliseconds. One seed gives one share of the room, so a longer excerpt holds a shorter."""
        return int(1000 * random.Random(seed).random() * max(0.0, available_seconds - self.seconds)) / 1000


def _analysed_seconds(track: Track) -> float:
    try:
        seconds = duration_seconds(track.audio) if track.audio else 0.0
    except AudioError:  # the run records the reason, when it tries to read the track
        return 0.0
    return min(track.excerpt.seconds, seconds - track.excerpt.start_seconds) if track.excerpt else seconds
