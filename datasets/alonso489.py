"""A user's own corpus in the style of Alonso's 489 excerpts, which were never published."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .audio.decoding import AudioError, duration_seconds
from .audio.tags import tagged_tempo
from .corpus import NO_LABEL, About, Corpus, DataError, Dataset, Excerpt, Notice, Track, about_track
from .labels.checks import checked_tempo, with_annotated_part
from .labels.hints import Hints
from .labels.sidecars import Piece, beat_label, pieces, sidecar_tempi
from .labels.tempi import Tempi, Times, tapped_tempo
from .resources import alonso_genre_counts

EXCERPT_SECONDS = 20.0
SAMPLE_RATE = 16000


@dataclass(frozen=True)
class Alonso489(Dataset):
    """Each excerpt starts at `start_seconds`; by default it is centred on the taps, or else on the file.

    The other keys are those of `Folder`.
    """

    root: Path
    start_seconds: float | None = None
    label_root: Path | None = None
    tags: bool = False
    annotation: int | None = None
    beat_column: str | None = None
    beat_unit: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        Hints("dataset", self.annotation, self.beat_column, self.beat_unit)
        if self.start_seconds is not None and not 0 <= self.start_seconds < float("inf"):
            raise ValueError(f"start_seconds must be 0 or more, not {self.start_seconds}")

    def load(self) -> Corpus:
        notices: list[Notice] = []
        tracks = []
        for piece in pieces(
            self.root, notices, self.label_root, self.annotation, self.beat_column, self.beat_unit
        ):
            try:
                tracks.append(self._track(piece, remarks := []))
                notices += about_track(piece.id, remarks)
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{piece.id}: {error}"))
        if not tracks:
            seen = next((f" ({n.item})" for n in sorted(notices, key=lambda n: n.kind != NO_LABEL)), "")
            raise DataError(
                f"no labelled audio in {self.root}{seen}. Alonso's 489 excerpts were never published, so "
                "this loads your own: <genre>/<name>.wav with <name>.bpm (a tempo) or <name>.taps (times).\n"
                "Set dataset.root=FOLDER, with dataset.label_root or dataset.tags=true for labels kept "
                "elsewhere, or use dataset=demo for a synthetic corpus in the same style."
            )
        about = About(
            "alonso489",
            citation="Your own recordings, prepared as in Alonso, David and Richard, ISMIR 2004, section 3.1",
            licence="That of your recordings",
            full_size=len(tracks) + sum(notice.kind == NO_LABEL for notice in notices),
            alonso_style=True,
            remark="your own corpus, not the paper's",
            genre_order=tuple(alonso_genre_counts()),
        )
        return Corpus(about, tracks, notices)

    def _track(self, piece: Piece, notices: list[Notice]) -> Track:
        if piece.audio is None:
            raise DataError("it has no audio to take an excerpt of")
        tempi = sidecar_tempi(piece, notices)
        if tempi is None and self.tags and (tagged := tagged_tempo(piece.audio, notices)):
            tempi = Tempi(tagged)
        label = beat_label(piece.labels, notices, needed=tempi is None)
        taps = label.beats or ()
        if not tempi and not taps:
            raise DataError("it has no .bpm or .taps file")
        seconds = 0.0
        with suppress(AudioError):  # the run records the reason, when it tries to read the track
            seconds = duration_seconds(piece.audio)
        excerpt = Excerpt(self._start(seconds, taps), EXCERPT_SECONDS, SAMPLE_RATE)
        beats = excerpt.times_within(taps)
        if tempi is None:
            tempi = Tempi(checked_tempo(tapped_tempo(beats if len(beats) > 3 else taps), piece.id, notices))
        tempi = _slower_first(tempi)
        genre = _paper_genre(piece.genre)
        track = Track(
            piece.id, piece.audio, tempi.bpm, genre, beats or None, tempi.second_bpm, tempi.weight, excerpt
        )
        track = replace(track, downbeats=excerpt.times_within(label.downbeats or ()) or None)
        return with_annotated_part(track, min(EXCERPT_SECONDS, seconds), notices)

    def _start(self, seconds: float, taps: Times) -> float:
        if self.start_seconds is not None:
            return self.start_seconds
        centre = (taps[0] + taps[-1]) / 2 if taps else seconds / 2
        return max(0.0, min(centre - EXCERPT_SECONDS / 2, seconds - EXCERPT_SECONDS))


def _slower_first(tempi: Tempi) -> Tempi:
    if tempi.second_bpm is None or tempi.bpm <= tempi.second_bpm:
        return tempi
    return Tempi(tempi.second_bpm, tempi.bpm, None if tempi.weight is None else 1 - tempi.weight)


def _paper_genre(folder: str) -> str:
    key = re.sub(r"[\W_]+", "", folder).lower()
    key = "rap" if key in ("hiphop", "raphiphop") else key
    return key if key in alonso_genre_counts() else folder
