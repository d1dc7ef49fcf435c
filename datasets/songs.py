"""Songs, from the ISMIR 2004 tempo contest: 465 excerpts of about 20 s, in folders by artist and album."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .ballroom import CONTEST_CITATION, CONTEST_URL
from .corpus import UNKNOWN_GENRE, About, Notice, Track
from .fetching.download import Archive
from .files import AUDIO_SUFFIXES, name_below, with_suffix
from .labels.label_files import read_reference
from .public import AnnotatedDataset
from .resources import packaged

TOP_FOLDER = "Songs_Data_annotations_Results/"
# In the archive, this audio file's label is reported to carry the second name.
MISNAMED = ("Xatzidakis/20 sec/16-AudioTrack 15", "Xatzidakis/20 sec/15-AudioTrack 15")


@dataclass(frozen=True)
class Songs(AnnotatedDataset):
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

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        genres = {folder: genre for genre, folders in packaged("songs_genres").items() for folder in folders}
        audio = self.audio_index(files, self._id, notices)
        labels = self.index(with_suffix(files, [".bpm"]), self._labelled_id, notices)
        name, label_name = MISNAMED
        if name in audio and name not in labels and label_name in labels and label_name not in audio:
            labels[name] = labels.pop(label_name)

        def track(name: str, path: Path | None, label: Path) -> Track:
            genre = genres.get(name.split("/")[0], UNKNOWN_GENRE)
            # The contest's own results know a track by its label's name.
            return Track(name, path, read_reference(label).bpm, genre, aliases=(self._labelled_id(label),))

        return self.join(audio, labels, track, notices)

    def _id(self, path: Path, root: Path | None = None) -> str:
        return name_below(root or self.root, path).rpartition(TOP_FOLDER)[2].rpartition(".")[0]

    def _labelled_id(self, label: Path) -> str:
        return re.sub(r"Fabien.s annotations/|[ -]beat$", "", self._id(label, self.label_root))
