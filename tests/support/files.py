"""Making small trees of audio and labels."""

import json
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


def jams(*annotations, seconds=30):
    """JAMS text. An annotation is a namespace and a list of (time, duration, value, confidence)."""
    fields = ("time", "duration", "value", "confidence")
    written = [
        {
            "namespace": namespace,
            "annotation_metadata": {"version": f"{number + 1}.0"},
            "data": [dict(zip(fields, seen, strict=True)) for seen in data],
        }
        for number, (namespace, data) in enumerate(annotations)
    ]
    return json.dumps({"annotations": written, "file_metadata": {"duration": seconds}})


def beat_lines(bpm, count=24, form="{time:.3f}\t{position}\n"):
    return "".join(form.format(time=0.25 + i * 60 / bpm, position=i % 4 + 1, index=i) for i in range(count))
