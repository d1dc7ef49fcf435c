"""A user's own music, labelled by label file, tag or file name, with a subfolder for each genre."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .audio.decoding import AudioError, duration_seconds
from .audio.tags import tagged_tempo
from .corpus import HOW_READ, NO_LABEL, About, Corpus, DataError, Dataset, Notice, Track, about_track
from .files import clean
from .labels.checks import check_beats, is_usual, question_sixty, with_annotated_part, within_audio
from .labels.hints import Hints
from .labels.label_files import is_json, tempo_of_beats
from .labels.names import NAME_PATTERN, check_pattern, tempo_in_name
from .labels.sidecars import Piece, beat_label, pieces, sidecar_tempi
from .labels.tempi import Tempi

BY_BEATS = "tempo taken from its beats"
SOURCES = {"sidecar": "label files", "tag": "tags", "name": "file names", "beats": "beats"}


@dataclass(frozen=True)
class Folder(Dataset):
    """A tempo comes from the first that has one: a label file, a tag, the file's name, its beats.

    Label files are beside the audio, or below `label_root`; `annotation` picks one of a JAMS file's. Tags
    are read only with `tags`. The tempo in a name is the first group of `pattern`. `beat_column`
    and `beat_unit` settle where a beat file has its times, and in what unit.
    """

    root: Path
    pattern: str = NAME_PATTERN
    label_root: Path | None = None
    tags: bool = False
    annotation: int | None = None
    beat_column: str | None = None
    beat_unit: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        check_pattern(self.pattern)
        Hints("dataset", self.annotation, self.beat_column, self.beat_unit)

    def load(self) -> Corpus:
        notices: list[Notice] = []
        tracks, sources = [], Counter[str]()
        for piece in pieces(
            self.root, notices, self.label_root, self.annotation, self.beat_column, self.beat_unit
        ):
            try:
                track, source = self._track(piece, remarks := [])
                tracks.append(track)
                sources[source] += 1
                notices += about_track(piece.id, remarks)
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{piece.id}: {error}"))
        unlabelled = [notice.item for notice in notices if notice.kind == NO_LABEL]
        if not tracks:
            raise DataError(self._nothing_found(unlabelled, notices))
        name = clean(self.root.absolute().name) or "folder"
        question_sixty([track.bpm for track in tracks], name, notices)
        counts = ", ".join(f"{count:,} from {SOURCES[source]}" for source, count in sources.items())
        notices.append(Notice(HOW_READ, f"Reference tempi: {counts}"))
        remark = f"{sources['beats']} of the tempi taken from beats" if sources["beats"] else ""
        return Corpus(About(name, full_size=len(tracks) + len(unlabelled), remark=remark), tracks, notices)

    def _nothing_found(self, unlabelled: list[str], notices: list[Notice]) -> str:
        if unlabelled:
            tags = "" if self.tags else "dataset.tags=true (for tempi in ID3 and other tags), "
            reasons = "; ".join(unlabelled[:3])
            return (
                f"none of the {len(unlabelled)} tracks in {self.root} has a tempo ({reasons}).\n"
                f"Name them like x_120bpm.wav, put x.bpm beside x.wav, or set {tags}dataset.label_root or "
                "dataset.pattern. For unlabelled music, use bpmbench-estimate."
            )
        fault = "holds no audio or label files" if self.root.is_dir() else "is not a folder"
        seen = f" ({notices[0].kind}: {notices[0].item})" if notices else ""
        return f"{self.root} {fault}{seen}: point dataset.root at your music"

    def _track(self, piece: Piece, notices: list[Notice]) -> tuple[Track, str]:
        """The track, and where its tempo came from."""
        stated, fault = self._stated(piece, notices)
        label = beat_label(piece.labels, notices, needed=not stated)
        seconds = None
        with suppress(AudioError):  # the run records the reason, when it tries to read the track
            seconds = (
                duration_seconds(piece.audio) if piece.audio and (label.beats or label.downbeats) else None
            )
        where = ", ".join(str(path) for path, own in piece.labels.items() if own.beats or own.downbeats)
        if stated:
            (source, tempi), *others = stated.items()
            for other, rival in others:
                if abs(tempi.bpm - rival.bpm) >= 1:
                    item = f"{piece.id}: used the {source}'s {tempi.bpm:g}, not the {other}'s {rival.bpm:g}"
                    notices.append(Notice(f"{source} that disagrees with the {other}", item))
        elif label.beats:
            source, tempi = "beats", Tempi(tempo_of_beats(label.beats, where, notices))
            if not is_usual(tempi.bpm):  # beats of a longer recording still give its tempo, but frames do not
                check_beats(label.beats, where, seconds)
            notices.append(Notice(BY_BEATS, f"{piece.id}: {tempi.bpm:g}"))
        else:
            raise DataError(
                f"{fault}, and it has no tempo tag of a kind that is read" if self.tags else fault
            )
        track = Track(
            piece.id, piece.audio, tempi.bpm, piece.genre, label.beats, tempi.second_bpm, tempi.weight
        )
        track = replace(track, downbeats=label.downbeats, beat_span=label.span)
        if seconds is not None:
            track = with_annotated_part(within_audio(track, seconds, notices, where), seconds, notices)
        return track, source

    def _stated(self, piece: Piece, notices: list[Notice]) -> tuple[dict[str, Tempi], str]:
        """The tempi given for a piece by each source, best first; and why its name gives none."""
        stated = {}
        if tempi := sidecar_tempi(piece, notices):
            stated["sidecar"] = tempi
        try:
            if self.tags and piece.audio and (bpm := tagged_tempo(piece.audio, notices)):
                stated["tag"] = Tempi(bpm)
        except DataError:
            if not stated:
                raise
        try:
            name = clean(piece.audio.name) if piece.audio else piece.id.rpartition("/")[2]
            bpm = tempo_in_name(name, self.pattern, None if stated else notices)
        except DataError as error:
            return stated, str(error)
        if all(is_json(path.name) for path in piece.labels) and "sidecar" in stated:
            # Beside a name with a tempo, a JSON file is more likely a program's analysis than a label.
            return {"name": Tempi(bpm)} | stated, ""
        return stated | {"name": Tempi(bpm)}, ""
