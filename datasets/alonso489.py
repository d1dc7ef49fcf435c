"""A user's own corpus in the style of Alonso's 489 excerpts, which were never published."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .audio.decoding import AudioError, duration_seconds
from .corpus import NO_LABEL, About, Corpus, DataError, Dataset, Excerpt, Notice, Track
from .labels.label_files import Tempi, optional_beats, read_beats, tapped_tempo
from .labels.sidecars import Piece, pieces, sidecar_tempi
from .labels.text import checked_reference
from .resources import alonso_genre_counts

EXCERPT_SECONDS = 20.0
SAMPLE_RATE = 16000


@dataclass(frozen=True)
class Alonso489(Dataset):
    """Each excerpt starts at `start_seconds`; by default it is centred on the taps, or else on the file."""

    root: Path
    start_seconds: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root).expanduser())
        if self.start_seconds is not None and not 0 <= self.start_seconds < float("inf"):
            raise ValueError(f"start_seconds must be 0 or more, not {self.start_seconds}")

    def load(self) -> Corpus:
        notices: list[Notice] = []
        tracks = []
        for piece in pieces(self.root, notices):
            try:
                tracks.append(self._track(piece, notices))
            except DataError as error:
                notices.append(Notice(NO_LABEL, f"{piece.id}: {error}"))
        if not tracks:
            seen = f" ({notices[0].item})" if notices else ""
            raise DataError(
                f"no labelled audio in {self.root}{seen}. Alonso's 489 excerpts were never published, so "
                "this loads your own: <genre>/<name>.wav with <name>.bpm (a tempo) or <name>.taps (times).\n"
                "Set dataset.root=FOLDER, or use dataset=demo for a synthetic corpus in the same style."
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
        tempi = sidecar_tempi(piece, notices)
        if tempi:
            taps = optional_beats(piece.beat_file, notices) or ()
        elif piece.beat_file:
            taps = read_beats(piece.beat_file)
        else:
            raise DataError("there is no .bpm or .taps file beside it")
        start = self._start(piece.audio, taps)
        beats = tuple(tap - start for tap in taps if 0 <= tap - start <= EXCERPT_SECONDS)
        if tempi is None:
            bpm = tapped_tempo(beats if len(beats) > 3 else taps)
            tempi = Tempi(checked_reference(bpm, f"{bpm:g}", f"{piece.beat_file} (times are in seconds)"))
        tempi = _slower_first(tempi)
        excerpt = Excerpt(start, EXCERPT_SECONDS, SAMPLE_RATE)
        genre = _paper_genre(piece.genre)
        return Track(
            piece.id, piece.audio, tempi.bpm, genre, beats or None, tempi.second_bpm, tempi.weight, excerpt
        )

    def _start(self, audio: Path, taps: tuple[float, ...]) -> float:
        if self.start_seconds is not None:
            return self.start_seconds
        seconds = 0.0
        with suppress(AudioError):  # the run records the reason, when it tries to read the track
            seconds = duration_seconds(audio)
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
