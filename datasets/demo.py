"""A synthetic corpus in Alonso's style, made from a seed on first use."""

import functools
import hashlib
import inspect
import os
import tempfile
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from .corpus import About, Corpus, Dataset, Track
from .resources import alonso_genre_counts
from .synthetic import instruments, styles, synthesis


@dataclass(frozen=True)
class Demo(Dataset):
    """`size` tracks in the genre proportions of the paper's Table 1. The audio is kept below `store`."""

    store: Path
    size: int = 50
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "store", Path(self.store).expanduser())
        if not 1 <= self.size <= 10_000:
            raise ValueError(f"size must be from 1 to 10000, not {self.size}")
        if self.seed < 0:
            raise ValueError(f"seed must be 0 or more, not {self.seed}")

    def load(self) -> Corpus:
        sources = b"".join(
            Path(inspect.getfile(module)).read_bytes() for module in (instruments, styles, synthesis)
        )
        version = hashlib.sha256(sources + np.__version__.encode()).hexdigest()[:12]
        folder = _usable(self.store / f"{version}-seed{self.seed}")
        tracks = []
        for position, (genre, count) in enumerate(genre_counts(self.size).items()):
            for number in range(count):
                piece = synthesis.compose(genre, np.random.default_rng([self.seed, position, number]))
                track_id = f"{genre}/{genre}_{number + 1:03}"
                if not (path := folder / f"{track_id}.wav").exists():
                    _write(path, synthesis.render(piece))
                tracks.append(Track(track_id, path, piece.bpm, genre, piece.heard_beats))
        about = About(
            "demo",
            citation="Synthesised by bpmbench, in the style of the corpus of Alonso, David and Richard, 2004",
            licence="MIT",
            synthetic=True,
            alonso_style=True,
            genre_order=tuple(alonso_genre_counts()),
        )
        return Corpus(about, tracks)


def genre_counts(size: int) -> dict[str, int]:
    """One track for each genre first; then each next track goes to the genre furthest below its share."""
    published = alonso_genre_counts()
    counts = dict.fromkeys(published, 0)
    for _ in range(size):
        counts[min(published, key=lambda genre: counts[genre] / published[genre])] += 1
    return counts


def _usable(folder: Path) -> Path:
    """The demo must run where the cache cannot be written. Its audio then lasts as long as the command."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return Path(_scratch().name, folder.name)


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="bpmbench-demo-")


def _write(path: Path, samples: np.ndarray) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}")
    try:
        soundfile.write(partial, samples, instruments.SAMPLE_RATE, "PCM_16", format="WAV")
        partial.replace(path)
    except soundfile.LibsndfileError as error:
        raise OSError(f"cannot write {path}: free some space, or set cache_dir") from error
    finally:
        partial.unlink(missing_ok=True)
