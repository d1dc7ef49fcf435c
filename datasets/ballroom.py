"""Ballroom, from the ISMIR 2004 tempo contest: 698 excerpts of 30 s in eight dance styles."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from .corpus import UNKNOWN_GENRE, About, Notice, Track
from .fetching.download import Archive
from .files import AUDIO_SUFFIXES, clean, with_suffix
from .public import check_choice
from .versioned import VersionedDataset

CONTEST_URL = "https://mtg.upf.edu/ismir2004/contest/tempoContest"
CONTEST_CITATION = (
    "Gouyon, Klapuri, Dixon, Alonso, Tzanetakis, Uhle and Cano, "
    '"An Experimental Comparison of Audio Tempo Induction Algorithms", IEEE TASLP 14(5), 2006'
)
STYLES = ("ChaChaCha", "Jive", "Quickstep", "Rumba", "Samba", "Tango", "VienneseWaltz", "Waltz")
# The second recording of each of the 13 pairs that Bob Sturm found.
DUPLICATES = frozenset(
    [f"Media-{number}" for number in (104705, 103414, 103415)]
    + [f"Albums-Latin_Jam{track}" for track in ("-13", "-14", "-15", "2-13", "2-14", "2-15")]
    + [f"Albums-{track}" for track in ("Chrisanne2-12", "Fire-09", "AnaBelen_Veneo-15", "Ballroom_Magic-18")]
)


@dataclass(frozen=True)
class Ballroom(VersionedDataset):
    """`labels=beats` takes each tempo from the track's beats; `duplicates=drop` leaves 685 tracks."""

    labels: str = "original"
    duplicates: str = "keep"

    ABOUT = About(
        "ballroom",
        citation=f"{CONTEST_CITATION}. Beats: Krebs, Böck and Widmer, ISMIR 2013",
        licence="none is known to allow redistribution",
        full_size=698,
        genre_order=STYLES,
    )
    ARCHIVES = (
        Archive(
            f"{CONTEST_URL}/data1.tar.gz", AUDIO_SUFFIXES, 698, "1.5 GB", "2872a3e52070bc342a4510a95e2fa0b8"
        ),
        Archive(f"{CONTEST_URL}/data2.tar.gz", [".bpm"], 698, "labels", "4a0ec5518bbb4dbf3ab02de0383b0994"),
        Archive(
            "https://github.com/CPJKU/BallroomAnnotations/archive/master.zip",
            [".beats"],
            698,
            "beats",
            optional=True,
        ),
    )
    LAYOUT = "BallroomData/<style>/*.wav and BallroomAnnotations/**/*.bpm (*.beats for labels=beats)"
    OWN_AUDIO = rf"(^|/)({'|'.join(STYLES)})[^/]*/[^/]+$"
    OWN_LABELS = ("original", "beats", "beats_median")
    LABELS_BESIDE = ("BallroomAnnotations*", "annotations")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("duplicates", self.duplicates, ("keep", "drop"))

    def about(self) -> About:
        about = super().about()
        if self.duplicates == "keep":
            return about
        return replace(about.remarking("duplicates dropped"), full_size=698 - len(DUPLICATES))

    def key(self, name: str) -> str:
        return super().key(name).removeprefix("ballroom_")

    def track_named(self, name: str) -> Track:
        folder = name.rpartition("/")[0].rpartition("/")[2]
        style = next((s for s in STYLES if s.lower() == folder.lower().partition("-")[0]), UNKNOWN_GENRE)
        return Track(f"{folder}/{self.key(name)}".removeprefix("/"), None, 0.0, style)

    def wants(self, key: str) -> bool:
        return self.duplicates == "keep" or key not in DUPLICATES

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        files = [path for path in files if self.wants(self.key(_name(path)))]
        beats = self.index(with_suffix(files, [".beats"]), _name, notices)
        labels = (
            beats if self.labels != "original" else self.index(with_suffix(files, [".bpm"]), _name, notices)
        )

        def named(name: str, audio: Path | None, label: Path) -> Track:
            return self.track_named(f"{clean(audio.parent.name)}/{name}" if audio else name)

        return self.labelled(self.audio_index(files, _name, notices), labels, beats, named, notices)


def _name(path: Path) -> str:
    return clean(path.stem)
