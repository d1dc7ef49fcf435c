"""Telling the project's samples from a user's own data."""

import functools

AUDIO = (".wav", ".flac", ".mp3")
AUDIO_FILES = {"ballroom": 60, "songs": 12, "edm_tr9": 14, "gtzan": 100, "loops": 32}
OTHER = ("giantsteps/annotations_v2", "published/songs_contest_2004.csv", "published/edm_tr9_wei_2025.csv")


@functools.cache
def not_the_samples(folder):
    """What shows that `folder` is something else, or "" if it holds the samples."""
    if not folder:
        return "it is not set"
    for name in OTHER:
        if not (folder / name).exists():
            return f"{folder / name} is missing"
    for name, wanted in AUDIO_FILES.items():
        if (count := sum(path.suffix in AUDIO for path in (folder / name).rglob("*"))) != wanted:
            return f"{folder / name} has {count} audio files, where the sample has {wanted}"
    return ""
