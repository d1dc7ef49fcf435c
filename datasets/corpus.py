"""What a dataset loads into."""

from __future__ import annotations

import hashlib
import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

UNKNOWN_GENRE = "unknown"
NO_LABEL = "audio without a usable label"
NO_AUDIO = "label without audio"
HOW_READ = "how it was read"  # a notice of this kind is no fault, and becomes one of a Corpus's readings
FROM_BEATS = "tempi from the beat labels"


class DataError(ValueError):
    """A fault in the user's data. The message names the cause and the cure."""


@dataclass(frozen=True)
class Excerpt:
    """The part of a file that is analysed, and the rate to which it is converted."""

    start_seconds: float
    seconds: float
    sample_rate: int

    def times_within(self, times: Iterable[float]) -> tuple[float, ...]:
        """Those of a file's `times` that fall in the excerpt, counted from its start."""
        return tuple(t - self.start_seconds for t in times if 0 <= t - self.start_seconds <= self.seconds)


@dataclass(frozen=True)
class Track:
    """One labelled piece. `audio` is None where only the label is at hand.

    `beats` are in seconds from the start of what is analysed. Where listeners gave two tempi, `weight` is
    the share of `bpm`, and `second_bpm` has the rest. `aliases` are other ids under which
    estimates made elsewhere may know it. `downbeats` are the beats that start a bar. `beat_span` is the
    start and end of what was annotated with beats, where that is not the whole track.
    """

    id: str
    audio: Path | None
    bpm: float
    genre: str = UNKNOWN_GENRE
    beats: tuple[float, ...] | None = None
    second_bpm: float | None = None
    weight: float | None = None
    excerpt: Excerpt | None = None
    aliases: tuple[str, ...] = ()
    downbeats: tuple[float, ...] | None = None
    beat_span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Notice:
    """Something that the user should know about one file or row.

    If it is about one `track`, it is dropped when a limit or a list leaves that track out.
    """

    kind: str
    item: str
    track: str = field(default="", compare=False)


def about_track(track_id: str, notices: Iterable[Notice]) -> list[Notice]:
    return [replace(notice, track=track_id) for notice in notices]


@dataclass(frozen=True)
class About:
    """What every table says of a dataset. `full_size` counts a complete copy's tracks, where known."""

    name: str
    citation: str = ""
    licence: str = ""
    full_size: int | None = None
    synthetic: bool = False
    alonso_style: bool = False
    remark: str = ""
    genre_order: tuple[str, ...] = ()

    def remarking(self, remark: str) -> About:
        """The same, with one more remark."""
        return replace(self, remark=", ".join(filter(None, [self.remark, remark])))


@dataclass(frozen=True)
class Corpus:
    """`readings` say how each source of labels or estimates was read, a line each."""

    about: About
    tracks: list[Track]
    notices: list[Notice] = field(default_factory=list)
    readings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        read = (notice.item for notice in self.notices if notice.kind == HOW_READ)
        object.__setattr__(self, "readings", tuple(dict.fromkeys([*self.readings, *read])))
        object.__setattr__(self, "notices", [notice for notice in self.notices if notice.kind != HOW_READ])

    def with_audio(self) -> Corpus:
        """The tracks that can be analysed. The others become notices, and the corpus counts as partial."""
        missing = [Notice(NO_AUDIO, track.id) for track in self.tracks if track.audio is None]
        return self._part([track for track in self.tracks if track.audio], missing)

    def sample(self, limit: int, seed: int) -> Corpus:
        """`limit` tracks, taken from each genre in turn. A larger limit keeps a smaller one's tracks."""
        genres = defaultdict(list)
        for track in sorted(self.tracks, key=lambda t: hashlib.sha256(f"{seed}/{t.id}".encode()).digest()):
            genres[track.genre].append(track)
        turns = itertools.chain.from_iterable(itertools.zip_longest(*genres.values()))
        chosen = {track.id for track in itertools.islice(filter(None, turns), limit)}
        return self.only(chosen)

    def only(self, ids: Container[str]) -> Corpus:
        """These tracks, without the notices about the others."""
        others = {track.id for track in self.tracks if track.id not in ids}
        kept = replace(self, notices=[notice for notice in self.notices if notice.track not in others])
        return kept._part([track for track in self.tracks if track.id in ids], [])

    def _part(self, tracks: list[Track], notices: list[Notice]) -> Corpus:
        about = replace(self.about, full_size=self.about.full_size or len(self.tracks))
        return Corpus(about, tracks, self.notices + notices, self.readings)


class Dataset(ABC):
    """A source of tracks. Subclass it as a frozen dataclass whose fields are its config keys."""

    @abstractmethod
    def load(self) -> Corpus:
        """Find the tracks and read their labels; raises DataError if there are none."""
