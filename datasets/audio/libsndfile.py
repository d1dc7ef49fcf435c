"""Decoding a part with libsndfile."""

from __future__ import annotations

import io
import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from .errors import broken
from .parts import BLOCK_FRAMES, Part, PartFile, Stream

_CONTAINERS = ("", "wav", "w64", "aiff", "au", "caf", "flac", "ogg", "mp3")
_UNKNOWN_LENGTH = 1 << 62
_stderr_lock = threading.Lock()


class _ForwardFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """False, or soundfile seeks after every read, which resets an MP3 decoder and leaves a click."""
        return False


def open_stream(path: Path, part: Part, stack: ExitStack) -> Stream | None:
    """None if libsndfile does not know the codec or the length. The stream lasts as long as `stack`."""
    if part.needs_ffmpeg or part.container not in _CONTAINERS:
        return None
    with _quiet(part):
        file = _open(path, part, stack)
    if file is None or (not part.container and file.format == "MP3"):  # it saw one chance header
        return None
    if (frames := part.frames or file.frames) >= _UNKNOWN_LENGTH:
        return None
    return Stream(file.samplerate, frames, True, _blocks(file, part, frames))


def _open(path: Path, part: Part, stack: ExitStack) -> _ForwardFile | None:
    if part.in_place:  # quicker, since no read passes through Python
        with suppress(soundfile.LibsndfileError, TypeError):  # soundfile wants a rate for any name in .raw
            name: Any = os.fsencode(path) if os.name == "posix" else path  # it may not be valid UTF-8
            file = stack.enter_context(_ForwardFile(name))
            if file.format != "RAW" and file.frames >= (part.frames or 0):  # RAW is a guess from the suffix
                return file
    with suppress(soundfile.LibsndfileError):
        return stack.enter_context(_ForwardFile(stack.enter_context(io.BufferedReader(PartFile(path, part)))))
    return None


def _blocks(file: _ForwardFile, part: Part, frames: int) -> Iterator[np.ndarray]:
    """No read asks for more than there is, which would send the decoder into whatever follows the sound."""
    # libsndfile's own conversion of 16-bit samples to float is several times slower than numpy's.
    buffer = np.empty((BLOCK_FRAMES, file.channels), np.int16 if file.subtype == "PCM_16" else np.float32)
    while frames:
        try:
            with _quiet(part):
                block = file.read(out=buffer[:frames])
        except soundfile.LibsndfileError as error:
            raise broken("a part of it cannot be decoded") from error
        if not len(block):
            # A lossy codec's length may be a little out. FLAC's is exact, and nothing else shows its cut.
            if part.container != "flac":
                return
            raise broken(f"{frames / file.samplerate:.3g} s of the length in its header are missing")
        frames -= len(block)
        yield block


def _quiet(part: Part) -> AbstractContextManager[None]:
    return _without_stderr() if part.container in ("mp3", "") else nullcontext()


@contextmanager
def _without_stderr() -> Iterator[None]:
    """mpg123 remarks on harmless tags and frames, and libsndfile offers no way to stop it."""
    with _stderr_lock, ExitStack() as stack:
        with suppress(OSError):  # there may be no stderr
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            null = os.open(os.devnull, os.O_WRONLY)
            stack.callback(os.close, null)
            os.dup2(null, 2)
        yield
