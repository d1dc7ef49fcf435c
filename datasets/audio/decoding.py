"""Decoding a file into mono samples, or saying why it cannot be trusted."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr

from ..corpus import DataError, Excerpt

MAX_HOURS = 12
BLOCK_FRAMES = 1 << 18
CANCELLED = 0.01  # the mix has this share of the channels' power, or less: -20 dB
_UNKNOWN_LENGTH = 1 << 62
# What a recorder that could not seek back leaves where the size belongs.
_PLACEHOLDER_SIZES = (range(0x7F00_0000, 0x8000_0100), range(0xFFFF_F000, 0x1_0000_0000))


class AudioError(DataError):
    """A file that is not the audio that it claims to be."""


@dataclass(frozen=True)
class Audio:
    """Mono float32 samples. `note` says what was unusual about the file, if anything."""

    samples: np.ndarray
    sample_rate: int
    note: str = ""


@dataclass(frozen=True)
class Stream:
    """An open file. `blocks` have shape (frames, channels). `frames` is the header's count, 0 if unknown."""

    sample_rate: int
    frames: int
    frames_are_exact: bool
    blocks: Iterator[np.ndarray]


def read_audio(path: Path, excerpt: Excerpt | None = None) -> Audio:
    """The mean of a file's channels; raises AudioError for an empty, truncated, foreign or endless file."""
    samples, sample_rate, power = _decode(path)
    note = ""
    if power.mix < CANCELLED * power.channels.mean():
        loudest = int(power.channels.argmax())
        del samples
        samples = _decode(path, loudest)[0]
        note = f"the channels cancel when averaged, so channel {loudest + 1} was used alone"
    if excerpt is None:
        return Audio(samples, sample_rate, note)
    first = round(excerpt.start_seconds * sample_rate)
    if first >= len(samples):
        raise AudioError(
            f"it ends before the excerpt's start at {excerpt.start_seconds:g} s: choose an earlier one"
        )
    samples = samples[first : first + round(excerpt.seconds * sample_rate)]
    if sample_rate != excerpt.sample_rate:
        samples = soxr.resample(samples, sample_rate, excerpt.sample_rate)
    return Audio(samples, excerpt.sample_rate, note)


def duration_seconds(path: Path) -> float:
    """The length that the header gives, or 0 if it gives none; raises AudioError for a bad header."""
    with _open(path) as stream:
        _check_length(stream.frames, stream.sample_rate)
        return stream.frames / stream.sample_rate


@dataclass
class _Power:
    mix: float
    channels: np.ndarray


def _decode(path: Path, channel: int | None = None) -> tuple[np.ndarray, int, _Power]:
    with _open(path) as stream:
        _check_length(stream.frames, stream.sample_rate)
        samples, filled = np.empty(stream.frames, np.float32), 0
        power = _Power(0.0, np.zeros(1))
        for block in stream.blocks:
            if filled + len(block) > len(samples):
                _check_length(filled + len(block), stream.sample_rate)
                samples = np.concatenate([samples, np.empty(len(samples) // 4 + len(block), np.float32)])
            mono = samples[filled : filled + len(block)]
            filled += len(block)
            scale = np.float32(2**-15 if block.dtype == np.int16 else 1)
            if channel is not None or block.shape[1] == 1:
                np.multiply(block[:, channel or 0], scale, out=mono)
                continue
            block = block * scale
            np.matmul(block, np.full(block.shape[1], 1 / block.shape[1], np.float32), out=mono)
            sparse = block[::31].astype(np.float64)
            power = _Power(
                power.mix + len(sparse) * float(sparse.mean(axis=1).var()),
                power.channels + len(sparse) * sparse.var(axis=0),
            )
    # Codecs pad and trim a few frames, so only a real shortfall counts.
    if stream.frames_are_exact and stream.frames - filled > 0.25 * stream.sample_rate:
        raise _truncated()
    if not filled:
        raise AudioError("the file has a header but no samples: replace it")
    return samples[:filled], stream.sample_rate, power


def _check_length(frames: int, sample_rate: int) -> None:
    if frames > MAX_HOURS * 3600 * sample_rate:
        hours = frames / sample_rate / 3600
        raise AudioError(f"{hours:.1f} hours of audio is past the limit of {MAX_HOURS} hours: split the file")


def _truncated() -> AudioError:
    return AudioError("the file is truncated or damaged: copy or download it again")


@contextmanager
def _open(path: Path) -> Iterator[Stream]:
    head = _head(path)
    if head[4:8] == b"ftyp" or head[:2] in (b"\xff\xf1", b"\xff\xf9") or path.suffix.lower() == ".aac":
        with _open_aac(path) as stream:
            yield stream
        return
    try:
        name: Any = os.fsencode(path) if os.name == "posix" else path  # bytes: it may not be valid UTF-8
        file = _ForwardFile(name)
    except soundfile.LibsndfileError as error:
        raise _foreign() from error
    with file:
        if file.format == "RAW":  # libsndfile's guess from the suffix, for anything named .au
            raise _foreign()
        if _log_shows_truncation(file.extra_info):
            raise _truncated()
        frames = file.frames if file.frames < _UNKNOWN_LENGTH else 0
        # Without one of these tags, an MP3's length is a guess from its first frame.
        exact = file.format != "MP3" or re.search(b"Xing|Info", head[:200]) is not None
        yield Stream(file.samplerate, frames, exact, file.forward_blocks())


def _foreign() -> AudioError:
    return AudioError("the file is damaged or not in a known audio format: convert it to WAV or FLAC")


def _head(path: Path) -> bytes:
    """The first bytes after any ID3 tag, once the commonest impostors are ruled out."""
    try:
        if not path.is_file():
            raise AudioError("there is no such file, or it is a broken link: restore it")
        with path.open("rb") as file:
            head = file.read(512)
            if not head:
                raise AudioError("the file is empty: copy or download it again")
            if re.match(rb"(\xef\xbb\xbf)?\s*<[!?a-zA-Z]", head):
                raise AudioError("the file is a web page, not audio: download it again")
            if head.startswith(b"ID3") and len(head) >= 10:
                file.seek(
                    10 + sum(byte << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=True))
                )
                head = file.read(512)
            return head
    except OSError as error:
        raise AudioError(f"the file cannot be read: {error.strerror}") from error


def _log_shows_truncation(log: str) -> bool:
    """libsndfile reads what is left of a cut file without complaint, and says so only in its log."""
    sizes = re.findall(r"(?:data|SSND|Data Size|Riff size|riff) *: (\d+) \(should be (\d+)\)", log)
    return ("lacks an end-of-stream" in log and "Junk after the last page" in log) or any(
        int(stated) > int(found) + 1024 and not any(int(stated) in sizes for sizes in _PLACEHOLDER_SIZES)
        for stated, found in sizes
    )


class _ForwardFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """False, or soundfile seeks after every read, which resets an MP3 decoder and leaves a click."""
        return False

    def forward_blocks(self) -> Iterator[np.ndarray]:
        # libsndfile's own conversion of 16-bit samples to float is several times slower than numpy's.
        dtype = "int16" if self.subtype == "PCM_16" else "float32"
        try:
            while len(block := self.read(BLOCK_FRAMES, dtype, always_2d=True)):
                yield block
        except soundfile.LibsndfileError as error:
            raise _truncated() from error


@contextmanager
def _open_aac(path: Path) -> Iterator[Stream]:
    try:
        import av
        from av.error import FFmpegError
    except ImportError:
        raise AudioError('M4A and AAC need the `aac` extra: pip install ".[aac]" in the checkout') from None
    try:
        with path.open("rb") as file, av.open(file, "r") as container:
            if not container.streams.audio:
                raise _foreign()
            audio = container.streams.audio[0]
            rate = audio.codec_context.sample_rate
            planar = av.AudioResampler("fltp", rate=rate)
            blocks = (
                part.to_ndarray().T for frame in container.decode(audio) for part in planar.resample(frame)
            )
            seconds = float((audio.duration or 0) * (audio.time_base or 0))
            yield Stream(rate, round(seconds * rate), container.format.name != "aac", blocks)
    except FFmpegError as error:
        raise _truncated() from error
