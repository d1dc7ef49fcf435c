"""A user's own music, labelled by file name or by sidecar file, with a subfolder for each genre."""

from dataclasses import dataclass
from pathlib import Path

from .corpus import NO_LABEL, About, Corpus, DataError, Dataset, Notice, Track
from .files import clean
from .labels.label_files import NAME_PATTERN, Tempi, check_pattern, optional_beats, tempo_in_name
from .labels.sidecars import Piece, pieces, sidecar_tempi


@dataclass(frozen=True)
class Folder(Dataset):
    """A sidecar file gives the tempo; failing that, the first group of `pattern` in the file's name."""

    root: Path
    pattern: str = NAME_PATTERN

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        check_pattern(self.pattern)

    def load(self) -> Corpus:
        notices: list[Notice] = []
        tracks = []
        for piece in pieces(self.root, notices):
            try:
                tempi = self._tempi(piece, notices)
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{piece.id}: {error}"))
                continue
            beats = optional_beats(piece.beat_file, notices)
            tracks.append(
                Track(piece.id, piece.audio, tempi.bpm, piece.genre, beats, tempi.second_bpm, tempi.weight)
            )
        unlabelled = [notice.item for notice in notices if notice.kind == NO_LABEL]
        if not tracks and unlabelled:
            raise DataError(
                f"none of the {len(unlabelled)} audio files in {self.root} has a tempo ({unlabelled[0]}).\n"
                "Name them like x_120bpm.wav, put x.bpm beside x.wav, or set dataset.pattern. "
                "For unlabelled music, use bpmbench-estimate."
            )
        if not tracks:
            fault = "holds no audio" if self.root.is_dir() else "is not a folder"
            raise DataError(f"{self.root} {fault}: point dataset.root at your music")
        name = clean(self.root.absolute().name) or "folder"
        return Corpus(About(name, full_size=len(tracks) + len(unlabelled)), tracks, notices)

    def _tempi(self, piece: Piece, notices: list[Notice]) -> Tempi:
        tempi = sidecar_tempi(piece, notices)
        try:
            named = tempo_in_name(clean(piece.audio.name), self.pattern)
        except DataError:
            if tempi is None:
                raise
            return tempi
        if tempi and abs(tempi.bpm - named) >= 1:
            item = f"{piece.id}: used the file's {tempi.bpm:g}, not the name's {named:g}"
            notices.append(Notice("sidecar that disagrees with the name", item))
        return tempi or Tempi(named)
