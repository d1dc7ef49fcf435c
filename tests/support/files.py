"""Making small trees of audio and labels."""

from pathlib import Path

import numpy as np
import soundfile

from .music import drum_pattern


def write(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def tree(root, files):
    """Loaders do not read audio, so an audio file's content can be anything."""
    for name, content in files.items():
        write(Path(root) / name, content)
    return Path(root)


def write_music(path, bpm, sample_rate=8000, seconds=8.0, channels=1, **options):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    samples = np.tile(drum_pattern(bpm, sample_rate, seconds)[:, None], channels)
    with soundfile.SoundFile(path, "w", sample_rate, channels, **options) as file:
        for start in range(0, len(samples), 1 << 14):  # libsndfile's Vorbis encoder crashes on long writes
            file.write(samples[start : start + (1 << 14)])
    return path


def tempi(corpus):
    return {track.id: track.bpm for track in corpus.tracks}


def notices(corpus):
    return "\n".join(f"{notice.kind}: {notice.item}" for notice in corpus.notices)
