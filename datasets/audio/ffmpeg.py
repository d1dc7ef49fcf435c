"""Decoding a part with FFmpeg, through PyAV."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .errors import AudioError, broken, foreign
from .parts import BLOCK_FRAMES, Part, PartFile, Stream

if TYPE_CHECKING:
    from av import AudioFrame, AudioStream
    from av.container import InputContainer

_GAP_SECONDS = 0.25  # a recorder's timestamps jitter by less
_STATE_THEIR_LENGTH = ("mp4", "wv", "ape", "tta")  # elsewhere FFmpeg gives a guess, or the picture's length
_CHECKSUMMED = ("flac", "wavpack", "ape", "tta", "ac3", "eac3")


def open_stream(path: Path, part: Part, stack: ExitStack) -> Stream:
    """The first sound track. The stream lasts as long as `stack`."""
    container = stack.enter_context(_opened(path, part))
    if not container.streams.audio:
        raise AudioError("the file has no sound track: replace it, or take it out")
    audio, count = container.streams.audio[0], len(container.streams.audio)
    if not audio.codec_context or not audio.codec_context.sample_rate:
        raise foreign()
    if audio.codec_context.name in _CHECKSUMMED:
        audio.codec_context.options = {"err_detect": "crccheck+explode"}
    rate = audio.codec_context.sample_rate
    stated = part.container in _STATE_THEIR_LENGTH and float((audio.duration or 0) * (audio.time_base or 0))
    seconds = stated or _timestamped_seconds(path, part)
    note = f"it has {count} sound tracks, of which the first was used" if count > 1 else ""
    return Stream(rate, round(seconds * rate), bool(stated), _blocks(container, audio, rate), note)


@contextmanager
def _opened(path: Path, part: Part) -> Iterator[InputContainer]:
    try:
        import av
        from av.error import FFmpegError
    except ImportError:
        raise AudioError('this format needs PyAV: pip install ".[aac]" in the checkout') from None
    # The format is named and no protocol is allowed, so nothing in the file can lead to another.
    name, options = part.container, {"protocol_whitelist": "none"}
    try:
        with (
            PartFile(path, part) as file,
            av.open(file, "r", name, container_options=options, metadata_errors="replace") as container,
        ):
            yield container
    except FFmpegError as error:
        raise broken("a part of it cannot be decoded") from error


def _timestamped_seconds(path: Path, part: Part) -> float:
    """From the first packet to the end of the last, none of which is decoded."""
    with _opened(path, part) as container:
        audio = container.streams.audio[0]
        times = ((p.pts, p.pts + (p.duration or 0)) for p in container.demux(audio) if p.pts is not None)
        start, end = next(times, (0, 0))
        end = max(itertools.chain([end], (stop for _, stop in times)))
        return float((end - max(0, start)) * (audio.time_base or 0))


def _blocks(container: InputContainer, audio: AudioStream, rate: int) -> Iterator[np.ndarray]:
    from av import AudioResampler

    # A resampler takes one kind of frame, and a broadcast may change its rate or channels on the way.
    frames = _without_gaps(container.decode(audio))
    for _, alike in itertools.groupby(frames, lambda f: (f.sample_rate, f.layout.name, f.format.name)):
        resampler = AudioResampler("flt", rate=rate, frame_size=BLOCK_FRAMES)
        for frame in itertools.chain(alike, [None]):
            for block in resampler.resample(frame):
                yield block.to_ndarray().reshape(block.samples, -1)


def _without_gaps(frames: Iterator[AudioFrame]) -> Iterator[AudioFrame]:
    """FFmpeg steps over what it cannot parse, and only the timestamps show it."""
    due = None
    for frame in frames:
        start = due if frame.pts is None else frame.time
        if due is not None and start is not None and start - due > _GAP_SECONDS:
            raise broken(f"it has no sound from {due:.1f} to {start:.1f} s")
        due = None if start is None else start + frame.samples / frame.sample_rate
        frame.pts = None
        yield frame
