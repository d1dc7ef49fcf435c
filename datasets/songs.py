"""Songs, from the ISMIR 2004 tempo contest: 465 excerpts of about 20 s, in folders by artist and album."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .ballroom import CONTEST_CITATION, CONTEST_URL
from .corpus import UNKNOWN_GENRE, About, Notice, Track
from .fetching.download import Archive
from .files import AUDIO_SUFFIXES, name_below, with_suffix, without_audio_suffix
from .resources import packaged
from .versioned import VersionedDataset

TOP_FOLDER = "Songs_Data_annotations_Results/"
# In the archive, this audio file's label is reported to carry the second name.
MISNAMED = ("Xatzidakis/20 sec/16-AudioTrack 15", "Xatzidakis/20 sec/15-AudioTrack 15")
KEPT_LETTERS = 40  # of a file's name, which tell it from the others in its folder


@dataclass(frozen=True)
class Songs(VersionedDataset):
    """`labels=percival` has the same tempi, about half of them rounded to whole numbers."""

    labels: str = "original"

    ABOUT = About(
        "songs",
        citation=CONTEST_CITATION,
        licence="none is known to allow redistribution",
        full_size=465,
        remark="genres model-labelled from folder names",
    )
    ARCHIVES = (Archive(f"{CONTEST_URL}/data3.tar.gz", AUDIO_SUFFIXES, 465),)
    LAYOUT = f'{TOP_FOLDER}<folders>/<name>.wav, with "Fabien\'s annotations/<name> beat.bpm" beside it'
    OWN_AUDIO = TOP_FOLDER
    OWN_LABELS = ("original",)

    def key(self, name: str) -> str:
        """Zapata and Gómez's table has lost the spaces of its paths, and the ends of the longest."""
        path = without_audio_suffix(name).rpartition(TOP_FOLDER)[2].replace(" ", "")
        if path == MISNAMED[1].replace(" ", ""):
            return self.key(MISNAMED[0])
        folders, _, base = path.rpartition("/")
        return f"{folders}/{base[:KEPT_LETTERS]}"

    def track_named(self, name: str) -> Track:
        path = without_audio_suffix(name).rpartition(TOP_FOLDER)[2]
        return Track(path, None, 0.0, _genre(path), aliases=MISNAMED[1:] if path == MISNAMED[0] else ())

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        audio = self.audio_index(files, self._id, notices)
        labels = self.index(with_suffix(files, [".bpm"]), self._labelled_id, notices)
        name, label_name = MISNAMED
        if name in audio and name not in labels and label_name in labels and label_name not in audio:
            labels[name] = labels.pop(label_name)

        def named(name: str, path: Path | None, label: Path) -> Track:
            # The contest's own results know a track by its label's name.
            return Track(name, path, 0.0, _genre(name), aliases=(self._labelled_id(label),))

        return self.labelled(audio, labels, {}, named, notices)

    def _name_of(self, audio: Path) -> str:
        return name_below(self.root, audio)

    def _id(self, path: Path, root: Path | None = None) -> str:
        return name_below(root or self.root, path).rpartition(TOP_FOLDER)[2].rpartition(".")[0]

    def _labelled_id(self, label: Path) -> str:
        return re.sub(r"Fabien.s annotations/|[ -]beat$", "", self._id(label, self.label_root))


def _genre(track_id: str) -> str:
    top = track_id.partition("/")[0].replace(" ", "")
    genres = packaged("songs_genres").items()
    return next((g for g, folders in genres if top in (f.replace(" ", "") for f in folders)), UNKNOWN_GENRE)
