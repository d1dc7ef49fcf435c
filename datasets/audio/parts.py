"""What passes between a file's structure, its decoder and the mix."""

from __future__ import annotations

import bisect
import io
import itertools
import mmap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

BLOCK_FRAMES = 1 << 18

Bytes = bytes | mmap.mmap
Piece = range | bytes  # positions in the file, or bytes to put in their place


@dataclass(frozen=True)
class Part:
    """One recording in a file. Its `pieces`, in a row, are a well-formed file of their own.

    `container` is FFmpeg's name for the format. `in_place` says that a decoder which opens the file itself
    reads the same. `frames` is the length, where the structure tells it better than a decoder does.
    `padding` is a number of zero bytes that seem to follow. `needs_ffmpeg` rules libsndfile out.
    """

    container: str
    pieces: Sequence[Piece]
    in_place: bool = False
    frames: int | None = None
    note: str = ""
    padding: int = 0
    needs_ffmpeg: bool = False

    def noted(self, note: str) -> Part:
        return replace(self, note=joined_notes([note, self.note])) if note else self


@dataclass(frozen=True)
class Stream:
    """An open part. Each of `blocks` has shape (frames, channels), and is valid until the next is taken."""

    sample_rate: int
    frames: int
    frames_are_exact: bool
    blocks: Iterator[np.ndarray]
    note: str = ""


def joined_notes(notes: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, notes)))


def patched(span: range, position: int, content: bytes) -> list[Piece]:
    """The pieces of `span`, with `content` written over it at `position`."""
    return [range(span.start, position), content, range(position + len(content), span.stop)]


class PartFile(io.RawIOBase):
    """A part as a file without a name, so that a decoder sees nothing but its bytes."""

    def __init__(self, path: Path, part: Part) -> None:
        self._pieces = part.pieces
        self._starts = [0, *itertools.accumulate(map(len, part.pieces))]
        self._size = self._starts[-1] + part.padding
        self._position = 0
        self._file = path.open("rb")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        view, filled = memoryview(buffer), 0
        while filled < len(view) and (content := self._next(len(view) - filled)):
            view[filled : filled + len(content)] = content
            filled += len(content)
            self._position += len(content)
        return filled

    def _next(self, count: int) -> bytes:
        index = bisect.bisect_right(self._starts, self._position) - 1
        if index == len(self._pieces):
            return bytes(max(0, min(count, self._size - self._position)))
        offset = self._position - self._starts[index]
        piece = self._pieces[index][offset : offset + count]
        if isinstance(piece, bytes):
            return piece
        self._file.seek(piece.start)
        return self._file.read(len(piece))

    def close(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()
        super().close()
