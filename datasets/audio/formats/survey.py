"""From a file to its parts. The content decides the format, never the name."""

from __future__ import annotations

import mmap
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import AudioError, broken
from ..parts import Bytes, Part
from . import containers, flac, frames, lossless, mpeg, ogg, pcm
from .tag_bounds import after_tags, before_tags, zeros_at

Reader = Callable[[Bytes, range], tuple[Part, int]]

_ANNEX = "the file is a git-annex pointer, not the audio: fetch it with `git annex get` or `datalad get`"
_IMPOSTORS = {
    rb"version https://(git-lfs|hawser)": "the file is a Git LFS pointer, not the audio: run `git lfs pull`",
    rb"[./\w-]*/annex/objects/": _ANNEX,
    rb"(\xef\xbb\xbf)?\s*<[!?a-zA-Z]": "the file is a web page, not audio: download it again",
    rb"(\xef\xbb\xbf)?(#EXTM3U|\[playlist\]|ffconcat )": "the file is a playlist, not audio: use its files",
    rb"\0\0\x01\xba|(G.{187}){3}|(.{4}G.{187}){3}": "MPEG video is not read: convert its sound to FLAC",
}
_READERS: dict[bytes, Reader] = {
    rb"(RIFF|RIFX|RF64|BW64)....WAVE": pcm.wave,
    rb"riff\x2e\x91\xcf\x11": pcm.wave64,
    rb"FORM....AIF[FC]": pcm.aiff,
    rb"\.snd|dns\.": pcm.au,
    rb"caff": pcm.caf,
    rb"fLaC": flac.flac,
    rb"OggS": ogg.link,
    rb"....(ftyp|moov|mdat|wide|free|skip)": containers.mp4,
    rb"\x1a\x45\xdf\xa3": containers.matroska,
    rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11": containers.asf,
    rb"RIFF....AVI ": containers.avi,
    rb"FLV\x01": containers.flv,
    rb"wvpk": lossless.wavpack,
    rb"TTA1": lossless.tta,
    rb"MAC ": lossless.ape,
}
_SIGNATURES = [(re.compile(signature, re.DOTALL), reader) for signature, reader in _READERS.items()]
_FRAMED: dict[frames.Framing, Reader] = {
    mpeg.MPEG: mpeg.mpeg,
    frames.ADTS: frames.adts,
    frames.AC3: frames.ac3,
}
_MORE_SOUND = re.compile(rb"OggS\0|fLaC[\0\x80]\0\0|RIFF....WAVE", re.DOTALL)
_SEARCHED_BYTES = 1 << 20
_LONGEST_FRAME = 8191


def parts_of(path: Path) -> list[Part]:
    """The recordings in a file: one, or several where files were joined or chained."""
    with _content(path) as data:
        end = before_tags(data)
        reader, start, note = _first_reader(data, end)
        parts: list[Part] = []
        stop = start
        while reader:
            part, stop = reader(data, range(start, end))
            parts.append(part.noted(note))
            reader, start, note = *_reader_after(data, stop, end), ""
        stop = after_tags(data, stop)
        if more := _MORE_SOUND.search(data, stop, end):
            raise broken(f"its sound breaks off at byte {stop} and goes on at {more.start()}")
        if (rest := end - stop) > _LONGEST_FRAME:
            parts[-1] = parts[-1].noted(f"{rest} bytes after the sound are not audio")
        return parts


@contextmanager
def _content(path: Path) -> Iterator[Bytes]:
    if not path.is_file():
        if path.is_symlink() and "annex/objects/" in path.readlink().as_posix():
            raise AudioError(_ANNEX)
        raise AudioError("there is no such file, or it is a broken link: restore it")
    with path.open("rb") as file:
        try:
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # an empty file, or a file system that cannot map
            mapped = None
        if mapped is None:
            yield file.read()
        else:
            with mapped:
                yield mapped


def _reader_after(data: Bytes, position: int, end: int) -> tuple[Reader | None, int]:
    """The reader for what starts at `position`, or behind the tags and padding there, and where that is."""
    for start in (position, after_tags(data, position)):
        if start >= end:
            break
        head = data[start : start + 16]
        if reader := next((reader for pattern, reader in _SIGNATURES if pattern.match(head)), None):
            return reader, start
        for framing, reader in _FRAMED.items():
            if framing.starts_run(data, start, end):
                return reader, start
    return None, end


def _first_reader(data: Bytes, end: int) -> tuple[Reader, int, str]:
    if not len(data):
        raise AudioError("the file is empty: copy or download it again")
    reader, start = _reader_after(data, 0, end)
    if reader:
        return reader, start, _skipped(zeros_at(data, 0))
    for pattern, message in _IMPOSTORS.items():
        if re.match(pattern, data[:1024], re.DOTALL):
            raise AudioError(message)
    if (start := after_tags(data, 0)) >= end and data[:3] == b"ID3":
        raise AudioError("the file is truncated, or holds only its tags: copy or download it again")
    # A recording of a broadcast starts inside a frame, and a tag may misstate its size.
    for framing, reader in _FRAMED.items():
        if (found := framing.next_run(data, start, min(end, start + _SEARCHED_BYTES), end)) is not None:
            return reader, found, _skipped(found - start)
    return _unknown, 0, ""


def _skipped(count: int) -> str:
    return f"{count} bytes before the sound are not audio" if count > _LONGEST_FRAME else ""


def _unknown(data: Bytes, span: range) -> tuple[Part, int]:
    """Not audio, or one of the old formats that libsndfile knows."""
    return Part("", [span], note="a cut would not show in this format"), span.stop
