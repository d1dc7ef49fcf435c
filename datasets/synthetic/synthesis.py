"""Composing and playing one piece of the demo corpus."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .instruments import SAMPLE_RATE, drum, note
from .styles import STYLES, Style

SECONDS = 20.0
LEAD_SECONDS = 4.0  # played before the excerpt begins, so that it is cut from the middle of the music
SCALE = (0, 2, 4, 5, 7, 9, 11)
PROGRESSIONS = ((0, 4, 5, 3), (0, 5, 1, 4), (5, 3, 0, 4), (1, 4, 0, 0), (0, 3, 0, 4))


@dataclass(frozen=True)
class Piece:
    """`beats` are in seconds from the excerpt's start, and reach past both of its ends."""

    style: Style
    beats: np.ndarray
    seed: int

    @property
    def heard_beats(self) -> tuple[float, ...]:
        return tuple(self.beats[(self.beats >= 0) & (self.beats < SECONDS)].round(4).tolist())

    @property
    def bpm(self) -> float:
        """The mean tempo of the excerpt."""
        beats = self.heard_beats
        return round(60 * (len(beats) - 1) / (beats[-1] - beats[0]), 3)


def compose(genre: str, rng: np.random.Generator) -> Piece:
    style = STYLES[genre][rng.integers(len(STYLES[genre]))]
    period = 60 / rng.uniform(*style.bpm)
    nominal = np.arange(0, SECONDS + 2 * LEAD_SECONDS, period)
    swell = np.sin(2 * np.pi * (nominal / rng.uniform(8, 24) + rng.random()))
    beats = np.cumsum(period * (1 + style.drift * swell)) - LEAD_SECONDS - rng.uniform(0, period)
    return Piece(style, beats, int(rng.integers(1 << 32)))


def render(piece: Piece) -> np.ndarray:
    """The excerpt's samples, with a peak of 0.8."""
    style, rng = piece.style, np.random.default_rng(piece.seed)
    key, progression = int(rng.integers(-5, 5)), PROGRESSIONS[rng.integers(len(PROGRESSIONS))]
    mix = np.zeros(1 << 19, np.float32)  # 32.8 s: the lead, the excerpt, and room for the last notes

    def pitch(bar: int, degree: int, octave: int) -> int:
        octaves, step = divmod(progression[bar % len(progression)] + degree, len(SCALE))
        return key + SCALE[step] + 12 * (octave + octaves + 1)

    def add(time: float, level: float, sound: np.ndarray) -> None:
        start = max(0, round((time + LEAD_SECONDS + rng.normal(0, style.looseness)) * SAMPLE_RATE))
        part = mix[start : start + len(sound)]
        part += level * rng.uniform(0.75, 1.1) * sound[: len(part)]

    for name, pattern in style.drums.items():
        for _, time, _, level in _events(piece, pattern):
            add(time, level, drum(name))
    for bar, time, length, level in _events(piece, style.bass):
        voice = "strings" if style.voice == "strings" else "bass"
        add(time, 0.3 * level, note(voice, pitch(bar, int(rng.choice((0, 0, 4))), 2), 0.9 * length))
    for bar, time, length, level in _events(piece, style.chords):
        for degree in (0, 2, 4):
            add(time, 0.1 * level, note(style.voice, pitch(bar, degree, 3), 0.9 * length))
    tune = "".join(rng.choice(("X.", "x.", ".."), len(style.bass), p=(0.2, 0.25, 0.55)))  # two bars
    for phrase, time, length, level in _events(piece, tune):
        add(time, 0.14 * level, note(style.voice, pitch(2 * phrase, int(rng.integers(8)), 4), length))

    first = round(LEAD_SECONDS * SAMPLE_RATE)
    excerpt = _in_room(mix, style.room, rng)[first : first + round(SECONDS * SAMPLE_RATE)]
    return 0.8 * excerpt / np.abs(excerpt).max() + rng.normal(0, 5e-4, len(excerpt))


def _events(piece: Piece, pattern: str) -> Iterator[tuple[int, float, float, float]]:
    """For each note of a repeating pattern: the repeat's number, its time, its length and its level."""
    steps = np.flatnonzero([sign != "." for sign in pattern * (4 * len(piece.beats) // len(pattern))])
    whole, fraction = np.divmod(steps / 4, 1)
    swung = whole + np.interp(fraction, (0, 0.5, 1), (0, piece.style.swing, 1))
    times = np.interp(swung, np.arange(len(piece.beats)), piece.beats)
    lengths = np.minimum(np.diff(times, append=np.inf), 1.5)
    for step, time, length in zip(steps.tolist(), times.tolist(), lengths.tolist(), strict=True):
        if time < SECONDS:
            yield step // len(pattern), time, length, 1.0 if pattern[step % len(pattern)] == "X" else 0.6


def _in_room(dry: np.ndarray, level: float, rng: np.random.Generator) -> np.ndarray:
    response = rng.standard_normal(SAMPLE_RATE) * np.exp(-np.arange(SAMPLE_RATE) / (0.2 * SAMPLE_RATE))
    response *= level / np.linalg.norm(response)
    response[0] = 1
    return np.fft.irfft(np.fft.rfft(dry) * np.fft.rfft(response.astype(np.float32), len(dry)))
