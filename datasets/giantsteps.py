"""GiantSteps Tempo: 664 two-minute previews of electronic dance music, with two versions of their tempi."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .corpus import UNKNOWN_GENRE, About, DataError, Notice, Track
from .fetching.download import Archive
from .files import clean, with_suffix
from .labels.jams import open_tag
from .labels.label_files import agreed_tempi, read_labels
from .labels.tempi import Tempi, checked_tempi
from .labels.text import decode, read_bytes
from .versioned import VersionedDataset

COMMIT = "0b7d47ba8cae59d3535a02e3db69e2cf6d0af5bb"
FOLDERS = {"annotations": "v1", "annotations_v2": "v2"}
FIRST_CITATION = (
    'Knees, Faraldo, Herrera, Vogl, Böck, Hörschläger and Le Goff, "Two Data Sets for Tempo Estimation and '
    'Key Detection in Electronic Dance Music Annotated from User Corrections", ISMIR 2015'
)
SECOND_CITATION = (
    'Schreiber and Müller, "A Crowdsourced Experiment for Tempo Estimation of Electronic Dance Music", '
    "ISMIR 2018"
)


@dataclass(frozen=True)
class GiantSteps(VersionedDataset):
    """`labels=v2` has two weighted tempi for each of 661 tracks; `labels=v1` has one for all 664."""

    labels: str = "v2"

    ABOUT = About(
        "giantsteps",
        citation=f"{FIRST_CITATION}. Tempi: {SECOND_CITATION}",
        licence="none is known to allow redistribution",
        full_size=661,
        remark="version 2 of the tempi",
    )
    ARCHIVES = (
        Archive(
            f"https://github.com/GiantSteps/giantsteps-tempo-dataset/archive/{COMMIT}.zip",
            [".mirex"],
            664,
            "labels only",
            md5="8fdafbaf505fe3f293bd912c92b72ac8",  # as mirdata 1.0.0 gives it
        ),
    )
    LAYOUT = (
        "audio/1030011.LOFI.mp3 with annotations_v2/ (annotations/ for labels=v1); "
        "the audio cannot be downloaded"
    )
    OWN_AUDIO = r"\d\.LOFI\.[\w.]+$"
    OWN_LABELS = ("v1", "v2")
    LABELS_BESIDE = ("annotations*", "giantsteps-tempo-dataset*")

    def key(self, name: str) -> str:
        return _name(Path(f"{super().key(name).removeprefix('giantsteps_')}.bpm"))

    def track_named(self, name: str) -> Track:
        return Track(self.key(name), None, 0.0, aliases=(self.key(name).removesuffix(".LOFI"),))

    def about(self) -> About:
        if self.labels == "v2":
            return self.ABOUT
        return replace(self.ABOUT, citation=FIRST_CITATION, full_size=664, remark="version 1 of the tempi")

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        forms, genre_files = defaultdict(list), defaultdict(list)
        for path in with_suffix(files, [".bpm", ".mirex", ".jams"]):
            if self._version(path) == self.labels and _name(path).endswith(".LOFI"):
                forms[_name(path)].append(path)
        for path in with_suffix(files, [".genre"]) + with_suffix(files, [".jams"]):
            genre_files[_name(path)].append(path)
        sounds = self.audio_index(files, _name, notices)
        read = read_labels((path for name in sounds or forms for path in forms.get(name, [])), notices)

        def track(name: str, audio: Path | None, label: Path) -> Track:
            if error := next(filter(None, (read[path].error for path in forms[name])), None):
                raise error
            tempi = agreed_tempi({path: read[path].tempi or Tempi(0.0) for path in forms[name]})
            if not tempi.bpm:
                raise DataError(f"{name}: its annotators found no tempo")
            checked_tempi(tempi, str(label), notices)
            genre, aliases = _genre(genre_files[name]), (name.removesuffix(".LOFI"),)
            return Track(name, audio, tempi.bpm, genre, None, tempi.second_bpm, tempi.weight, aliases=aliases)

        labels = {name: paths[0] for name, paths in forms.items()}
        return self.join(sounds, labels, track, notices)

    def _version(self, label: Path) -> str | None:
        """Only its folder tells a label's version. One that the user names is taken for the wanted one."""
        named = [FOLDERS[folder] for folder in label.absolute().parts[-3:-1] if folder in FOLDERS]
        return named[-1] if named else self.labels if self.label_root else None


def _name(path: Path) -> str:
    """`1030011.LOFI`, also from a copy that was converted or lost the second part."""
    number = re.fullmatch(r"(?i)(?:giantsteps_)?(\d+)(\.lofi(\.mp3)?)?", path.stem)
    return f"{number[1]}.LOFI" if number else clean(path.stem)


def _genre(files: Sequence[Path]) -> str:
    """From a bare word, from the project's own form "tag 0 word", or from JAMS."""
    for path in files:
        with suppress(DataError):
            if path.suffix.lower() == ".jams":
                genre = open_tag(path)
            else:
                genre = re.sub(r"(?m)^#.*|^tag\s+\S+", "", decode(read_bytes(path), path)).strip()
            if genre:
                return genre
    return UNKNOWN_GENRE
