"""A user's own music, labelled by label file, tag or file name, with a subfolder for each genre."""

from dataclasses import dataclass
from pathlib import Path

from .audio.tags import tagged_tempo
from .corpus import NO_LABEL, About, Corpus, DataError, Dataset, Notice, Track
from .files import clean
from .labels.jams import check_annotation
from .labels.label_files import tempo_of_beats
from .labels.names import NAME_PATTERN, check_pattern, tempo_in_name
from .labels.sidecars import Piece, pieces, sidecar_beats, sidecar_tempi
from .labels.tempi import Tempi

BY_BEATS = "tempo taken from its beats"


@dataclass(frozen=True)
class Folder(Dataset):
    """A tempo comes from the first that has one: a label file, a tag, the file's name, its beats.

    Label files are beside the audio, or below `label_root`; `annotation` picks one of a JAMS file's. Tags
    are read only with `tags`. The tempo in a name is the first group of `pattern`.
    """

    root: Path
    pattern: str = NAME_PATTERN
    label_root: Path | None = None
    tags: bool = False
    annotation: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        check_pattern(self.pattern)
        check_annotation(self.annotation)

    def load(self) -> Corpus:
        notices: list[Notice] = []
        tracks = []
        for piece in pieces(self.root, notices, self.label_root, self.annotation):
            try:
                tracks.append(self._track(piece, notices))
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{piece.id}: {error}"))
        unlabelled = [notice.item for notice in notices if notice.kind == NO_LABEL]
        if not tracks:
            raise DataError(self._nothing_found(unlabelled, notices))
        name = clean(self.root.absolute().name) or "folder"
        by_beats = sum(notice.kind == BY_BEATS for notice in notices)
        remark = f"{by_beats} of the tempi taken from beats" if by_beats else ""
        return Corpus(About(name, full_size=len(tracks) + len(unlabelled), remark=remark), tracks, notices)

    def _nothing_found(self, unlabelled: list[str], notices: list[Notice]) -> str:
        if unlabelled:
            tags = "" if self.tags else "dataset.tags=true (for tempi in ID3 and other tags), "
            return (
                f"none of the {len(unlabelled)} audio files in {self.root} has a tempo ({unlabelled[0]}).\n"
                f"Name them like x_120bpm.wav, put x.bpm beside x.wav, or set {tags}dataset.label_root or "
                "dataset.pattern. For unlabelled music, use bpmbench-estimate."
            )
        fault = "holds no audio" if self.root.is_dir() else "is not a folder"
        seen = f" ({notices[0].kind}: {notices[0].item})" if notices else ""
        return f"{self.root} {fault}{seen}: point dataset.root at your music"

    def _track(self, piece: Piece, notices: list[Notice]) -> Track:
        stated, fault = self._stated(piece, notices)
        beats = sidecar_beats(piece, notices, self.annotation, needed=not stated)
        if stated:
            (source, tempi), *others = stated.items()
            for other, rival in others:
                if abs(tempi.bpm - rival.bpm) >= 1:
                    item = f"{piece.id}: used the {source}'s {tempi.bpm:g}, not the {other}'s {rival.bpm:g}"
                    notices.append(Notice(f"{source} that disagrees with the {other}", item))
        elif beats:
            tempi = Tempi(tempo_of_beats(beats, "its beat labels"))
            notices.append(Notice(BY_BEATS, f"{piece.id}: {tempi.bpm:g}"))
        else:
            raise DataError(
                f"{fault}, and it has no tempo tag of a kind that is read" if self.tags else fault
            )
        return Track(piece.id, piece.audio, tempi.bpm, piece.genre, beats, tempi.second_bpm, tempi.weight)

    def _stated(self, piece: Piece, notices: list[Notice]) -> tuple[dict[str, Tempi], str]:
        """The tempi given for a piece by each source, best first; and why its name gives none."""
        stated = {}
        if tempi := sidecar_tempi(piece, notices, self.annotation):
            stated["sidecar"] = tempi
        try:
            if self.tags and (bpm := tagged_tempo(piece.audio, notices)):
                stated["tag"] = Tempi(bpm)
        except DataError:
            if not stated:
                raise
        try:
            bpm = tempo_in_name(clean(piece.audio.name), self.pattern, None if stated else notices)
        except DataError as error:
            return stated, str(error)
        return stated | {"name": Tempi(bpm)}, ""
