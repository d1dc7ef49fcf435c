"""GTZAN: 1,000 excerpts of 30 s in ten genres, with tempo and beat labels for 999."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .corpus import About, Notice, Track
from .fetching.download import Archive
from .files import clean, with_suffix
from .versioned import VersionedDataset


@dataclass(frozen=True)
class Gtzan(VersionedDataset):
    """`labels=beats` takes each tempo from the track's beats."""

    labels: str = "original"

    ABOUT = About(
        "gtzan",
        citation=(
            'Tzanetakis and Cook, "Musical Genre Classification of Audio Signals", IEEE TSAP 10(5), 2002. '
            "Tempo and beat labels: the ISMIR 2021 tutorial's repository, TempoBeatDownbeat/gtzan_tempo_beat"
        ),
        licence="none is known to allow redistribution",
        full_size=1000,
    )
    ARCHIVES = (
        Archive(
            "https://github.com/TempoBeatDownbeat/gtzan_tempo_beat/archive/refs/heads/main.zip",
            [".bpm"],
            999,
            "labels only",
        ),
    )
    LAYOUT = (
        "genres/<genre>/<genre>.00000.wav and tempo/gtzan_<genre>_00000.bpm; the audio cannot be downloaded"
    )
    OWN_AUDIO = r"[a-z]+[._]\d{5}\.\w+$"
    OWN_LABELS = ("original", "beats", "beats_median")
    LABELS_BESIDE = ("tempo", "beats", "gtzan_tempo_beat*")

    def key(self, name: str) -> str:
        """`blues.00000`, from that or from `gtzan_blues_00000`."""
        return re.sub(r"^gtzan_([a-z]+)_", r"\1.", super().key(name).lower())

    def track_named(self, name: str) -> Track:
        genre, _, number = self.key(name).partition(".")
        return Track(f"{genre}/{self.key(name)}", None, 0.0, genre, aliases=(f"gtzan_{genre}_{number}",))

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        beats = self.index(with_suffix(files, [".beats"]), self._name, notices)

        def named(name: str, audio: Path | None, label: Path) -> Track:
            genre = name.partition(".")[0]
            return Track(f"{genre}/{name}", audio, 0.0, genre, aliases=(clean(label.stem),))

        labels = (
            beats
            if self.labels != "original"
            else self.index(with_suffix(files, [".bpm"]), self._name, notices)
        )
        return self.labelled(self.audio_index(files, self._name, notices), labels, beats, named, notices)

    def _name(self, path: Path) -> str:
        return self.key(clean(path.stem))
