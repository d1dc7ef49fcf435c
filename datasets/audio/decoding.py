"""Decoding a file into mono samples, whole, or saying why it cannot be trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soxr

from ..corpus import Excerpt
from . import ffmpeg, libsndfile
from .errors import AudioError, broken, foreign
from .formats.survey import parts_of
from .mixing import Mix, check_length
from .parts import Part, Stream, joined_notes

_SHORTFALL_SECONDS = 0.25  # codecs pad and trim a few frames


@dataclass(frozen=True)
class Audio:
    """Mono float32 samples. `note` says what was unusual about the file, if anything."""

    samples: np.ndarray
    sample_rate: int
    note: str = ""


def read_audio(path: Path, excerpt: Excerpt | None = None) -> Audio:
    """The mean of a file's channels; raises AudioError for an empty, truncated, foreign or endless file."""
    with _plain_errors():
        audio = _decode(path, parts_of(path))
    if excerpt is None:
        return audio
    first = round(excerpt.start_seconds * audio.sample_rate)
    if first >= len(audio.samples):
        raise AudioError(
            f"it ends before the excerpt's start at {excerpt.start_seconds:g} s: choose an earlier one"
        )
    samples = audio.samples[first : first + round(excerpt.seconds * audio.sample_rate)]
    if audio.sample_rate != excerpt.sample_rate:
        samples = soxr.resample(samples, audio.sample_rate, excerpt.sample_rate)
    return Audio(samples, excerpt.sample_rate, audio.note)


def duration_seconds(path: Path) -> float:
    """The length that the file's structure gives, without decoding; raises AudioError for a bad structure."""
    with _plain_errors():
        seconds = sum(seconds for seconds, _ in _lengths(path, parts_of(path)))
    check_length(seconds)
    return seconds


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AudioError(f"the file cannot be read: {error.strerror}") from error


@contextmanager
def _open(path: Path, part: Part) -> Iterator[Stream]:
    with ExitStack() as stack:
        stream = libsndfile.open_stream(path, part, stack)
        if not stream and not part.container:
            raise foreign()
        yield stream or ffmpeg.open_stream(path, part, stack)


def _lengths(path: Path, parts: Sequence[Part]) -> Iterator[tuple[float, int]]:
    """Each part's seconds and sample rate."""
    for part in parts:
        with _open(path, part) as stream:
            yield stream.frames / stream.sample_rate, stream.sample_rate


def _decode(path: Path, parts: Sequence[Part]) -> Audio:
    mix, notes = Mix(), [part.note for part in parts]
    if len(parts) > 1:
        lengths = list(_lengths(path, parts))
        mix.prepare(max(lengths)[1], sum(seconds for seconds, _ in lengths))
        notes.append(f"it holds {len(parts)} recordings in a row, which were read as one")
    for part in parts:
        start = mix.filled
        try:
            notes += _add(path, part, mix)
        except AudioError:
            if part.container != "ogg" or part.needs_ffmpeg:
                raise
            # Its pages are sound. libsndfile gives up on uneven timestamps, as Opus copied from WebM has.
            mix.filled = start
            notes += _add(path, replace(part, needs_ffmpeg=True), mix)
    if not mix.filled:
        raise AudioError("the file has a header but no samples: replace it")
    return Audio(mix.samples(), mix.sample_rate, joined_notes(notes))


def _add(path: Path, part: Part, mix: Mix) -> list[str]:
    """Append a part to `mix`, and return its notes."""
    start = mix.filled
    with _open(path, part) as stream:
        loudest = mix.add(stream)
    missing = stream.frames / stream.sample_rate - (mix.filled - start) / mix.sample_rate
    if stream.frames_are_exact and missing > _SHORTFALL_SECONDS:
        raise broken(f"{missing:.3g} s of the length in its header are missing")
    if loudest is None:
        return [stream.note]
    mix.filled = start
    with _open(path, part) as stream:
        mix.add(stream, loudest)
    return [stream.note, f"the channels cancel when averaged, so channel {loudest + 1} was used alone"]
