"""WaivOps EDM-TR9: 3,780 drum loops from 120 to 140 BPM, each with its tempo in its name."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .corpus import HOW_READ, NO_LABEL, About, DataError, Notice, Track
from .fetching.download import Archive
from .files import AUDIO_SUFFIXES, clean, name_below
from .labels.names import check_pattern, tempo_in_name
from .public import PublicDataset


@dataclass(frozen=True)
class EdmTr9(PublicDataset):
    """`pattern` finds the tempo in a file's name. The default is Wei's, extended to decimals."""

    pattern: str = r"(\d+(?:\.\d+)?)bpm"

    ABOUT = About(
        "edm_tr9",
        citation='Patchbanks, "WaivOps EDM-TR9", Zenodo, 2023, doi:10.5281/zenodo.10278066',
        licence="CC BY 4.0",
        full_size=3780,
    )
    ARCHIVES = (
        Archive(
            "https://zenodo.org/records/10278066/files/edm_tr9_drm_id_001.tar.gz?download=1",
            AUDIO_SUFFIXES,
            3780,
            "4.81 GB",
        ),
    )
    LAYOUT = "files named like 120bpm_tr9_drm_id_001_0001.wav"
    OWN_AUDIO = r"tr9[^/]*$"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_pattern(self.pattern)

    def tracks(self, files: list[Path], notices: list[Notice]) -> Iterable[Track]:
        audio = self.audio_index(files, lambda path: clean(path.stem), notices)
        notices += [Notice(HOW_READ, f"{len(audio):,} reference tempi read from file names")] if audio else []
        for name, path in audio.items():
            try:
                yield Track(name, path, tempo_in_name(name, self.pattern, notices), "EDM")
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{name_below(self.root, path)}: {error}"))
