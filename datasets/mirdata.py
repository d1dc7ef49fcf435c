"""The sets of the mirdata library that have tempi or beats."""

import importlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..pulse import tempo_of_beats
from .ballroom import STYLES
from .corpus import (
    FROM_BEATS,
    HOW_READ,
    NO_LABEL,
    UNKNOWN_GENRE,
    About,
    Corpus,
    DataError,
    Dataset,
    Notice,
    Track,
)
from .files import name_below
from .labels.checks import check_beats
from .labels.label_files import read_reference
from .labels.tempi import Tempi, by_strength, checked_tempi, longest_lasting
from .labels.text import parse_tempo
from .public import check_choice


@dataclass(frozen=True)
class Fields:
    """The attributes under which a set's tracks keep what is needed; empty where they lack it."""

    tempo: str = "tempo"
    beats: str = "beats"
    audio: str = "audio_path"
    genre: str = ""
    multitrack: bool = False
    remark: str = ""
    genres: tuple[str, ...] = ()  # the published ones, where mirdata gives folder names


_ONLY_BEATS = Fields(tempo="")
_BEATPORT = Fields(beats="", genre="genres", remark="tempi from Beatport's shop data")
SETS = {
    "ballroom": Fields(genre="genre", genres=STYLES),
    "beatles": _ONLY_BEATS,
    "beatport_key": _BEATPORT,
    "brid": Fields(),
    "candombe": _ONLY_BEATS,
    "compmusic_carnatic_rhythm": _ONLY_BEATS,
    "compmusic_hindustani_rhythm": _ONLY_BEATS,
    "cuidado": Fields(),
    "dagstuhl_choirset": Fields(tempo="", beats="beat", audio="audio_stm_path", multitrack=True),
    "giantsteps_key": _BEATPORT,
    "giantsteps_tempo": Fields(tempo="tempo_v2", beats="", genre="genre", remark="version 2 of the tempi"),
    "groove_midi": Fields(genre="style"),
    "gtzan_genre": Fields(genre="genre"),
    "guitarset": Fields(audio="audio_mic_path", genre="style"),
    "hainsworth": Fields(),
    "jtd": Fields(multitrack=True, remark="labels made automatically"),
    "rwc_classical": _ONLY_BEATS,
    "rwc_jazz": _ONLY_BEATS,
    "rwc_popular": Fields(),
    "saraga_carnatic": Fields(beats=""),
    "saraga_hindustani": Fields(beats="", remark="tempi in matras a minute"),
    "simac": Fields(),
}
UNFIT = {"filosax": "marks only bar lines and chord changes, which give no tempo"}
# mirdata 1.0.0 has loaders for these, but no index that it could fetch. Each comes with what to use instead.
WITHOUT_INDEX = {"hainsworth": "dataset=hainsworth", "simac": "dataset=folder with dataset.label_root"}


class _Unlabelled(DataError):
    """A track that even a complete copy gives no tempo."""


@dataclass(frozen=True)
class Mirdata(Dataset):
    """The set `name` in mirdata's `version`, below `root` or else in mirdata's own ~/mir_datasets/<name>.

    A track without a tempo takes that of its beats, as all do with `labels=beats`.
    """

    name: str
    root: Path | None = None
    version: str = "default"
    labels: str = "original"

    def __post_init__(self) -> None:
        if self.name not in SETS:
            fault = UNFIT.get(self.name, "is no mirdata set with tempi or beats")
            working = ", ".join(name for name in SETS if name not in WITHOUT_INDEX)
            raise ValueError(f"name: {self.name!r} {fault}.\nThese work: {working}")
        object.__setattr__(self, "root", Path(self.root or f"~/mir_datasets/{self.name}").expanduser())
        check_choice("labels", self.labels, ("original", "beats") if SETS[self.name].beats else ("original",))

    def load(self) -> Corpus:
        fields, source = SETS[self.name], self._source()
        try:
            ids = source.mtrack_ids if fields.multitrack else source.track_ids
        except (OSError, ValueError) as error:
            if self.name in WITHOUT_INDEX:
                raise self._without_index() from error
            arguments = "['index']" if isinstance(error, OSError) else "['index'], force_overwrite=True"
            raise DataError(
                f"mirdata's index of {self.name} is missing or damaged ({source.index_path}).\n"
                f"Fetch it: {_download(source, arguments)}"
            ) from error
        notices: list[Notice] = []
        tracks, by_beats, unlabelled = [], 0, 0
        for track_id in sorted(ids):
            try:
                track, from_beats = self._track(source, track_id, notices)
            except Exception as error:  # mirdata's loaders raise whatever a missing or damaged file causes
                notices.append(Notice(NO_LABEL, f"{track_id}: {_reason(error)}"))
                unlabelled += isinstance(error, _Unlabelled)
                continue
            tracks.append(track)
            by_beats += from_beats
        if not tracks:
            seen = f" ({notices[-1].item})" if notices else ""
            raise DataError(
                f"no labels of {self.name} are in {source.data_home}{seen}.\n"
                f"Point to your copy with dataset.root=FOLDER, or fetch it: {_download(source)}"
            )
        counts = (
            len(tracks) - by_beats,
            *(sum(bool(getattr(t, n)) for t in tracks) for n in ("beats", "downbeats")),
        )
        read = "tracks read by mirdata: {} with a stated tempo, {} with beats, {} with downbeats".format(
            *counts
        )
        notices.append(Notice(HOW_READ, read))
        # The index also lists tracks that have no label, or no audio, in any copy.
        unrecorded = sum(not track.aliases for track in tracks)
        about = _about(source, len(ids) - unlabelled - (unrecorded if unrecorded < len(tracks) else 0))
        if by_beats:
            about = about.remarking(FROM_BEATS if by_beats == len(tracks) else f"{by_beats} {FROM_BEATS}")
        return Corpus(about, tracks, notices)

    def _source(self) -> Any:
        try:
            import mirdata

            return mirdata.initialize(self.name, data_home=str(self.root), version=self.version)
        except ImportError as error:
            raise DataError(
                f"dataset=mirdata needs the `mirdata` extra ({error}): pip install 'bpmbench[mirdata]'"
            ) from error
        except ValueError as error:
            raise DataError(f"dataset.version: {error}") from error
        except KeyError as error:  # it names an index that it lacks
            raise self._without_index() from error

    def _without_index(self) -> DataError:
        instead = WITHOUT_INDEX.get(self.name, WITHOUT_INDEX["simac"])
        return DataError(
            f"this version of mirdata has no index of {self.name}, and cannot fetch one: use {instead}"
        )

    def _track(self, source: Any, track_id: str, notices: list[Notice]) -> tuple[Track, bool]:
        """The track, and whether its tempo is that of its beats."""
        fields = SETS[self.name]
        item = source.multitrack(track_id) if fields.multitrack else source.track(track_id)
        tempi = _tempi(item, fields.tempo, track_id, notices) if self.labels == "original" else Tempi(0.0)
        stated = bool(tempi.bpm)
        try:
            beats, downbeats = _beats(item, fields.beats)
        except Exception as error:
            if not stated:
                raise
            notices.append(Notice("unusable beat file", f"{track_id}: {_reason(error)}"))
            beats = downbeats = None
        if not stated:
            if not beats:
                raise _Unlabelled("it has no tempo and no beats")
            tempi = Tempi(tempo_of_beats(beats))
        checked_tempi(tempi, f"the label of {track_id}", notices)
        written = getattr(item, fields.audio)
        audio = Path(written) if written and Path(written).is_file() else None
        aliases = (name_below(Path(source.data_home), Path(written)),) if written else ()
        genre = _genre(item, fields)
        track = Track(
            track_id, audio, tempi.bpm, genre, beats, tempi.second_bpm, tempi.weight, None, aliases, downbeats
        )
        return track, not stated


def _download(source: Any, arguments: str = "") -> str:
    return (
        f'python -c "import mirdata; mirdata.initialize({source.name!r}, {str(source.data_home)!r}, '
        f'{source.version!r}).download({arguments})"'
    )


def _reason(error: Exception) -> str:
    text = " ".join(str(error).split())
    return text if isinstance(error, DataError | OSError) else f"{type(error).__name__}: {text}"


def _tempi(item: Any, field: str, where: str, notices: list[Notice]) -> Tempi:
    """mirdata gives a number, a text, weighted tempi or a dictionary, according to the set."""
    if field == "tempo" and str(getattr(item, "tempo_path", "")).endswith(".bpm"):
        return read_reference(Path(item.tempo_path))  # mirdata 1.0 fails on GTZAN's with NumPy 2.4
    value = getattr(item, field) if field else None
    if value is None:
        return Tempi(0.0)
    if hasattr(value, "tempos"):
        return by_strength(
            zip(*(map(float, getattr(value, a)) for a in ("tempos", "confidence")), strict=True)
        )
    if isinstance(value, Mapping):
        if "tempo_bpm" not in value:
            return longest_lasting(_sections(value), where, notices)
        value = value["tempo_bpm"]
    if (bpm := parse_tempo(str(value))) is None:
        raise DataError(f"{str(value)[:40]!r} is not a tempo")
    return Tempi(bpm)


def _sections(sections: Mapping[str, Mapping[str, float]]) -> Iterator[tuple[Tempi, float]]:
    for section in sections.values():
        # What mirdata calls the duration is the section's end in Saraga's files.
        yield Tempi(float(section["tempo"])), max(section["duration"] - section["start_time"], 0)


def _beats(item: Any, field: str) -> tuple[tuple[float, ...] | None, tuple[float, ...] | None]:
    """The beats, and the downbeats if there are positions in the bar."""
    if not field or (annotation := getattr(item, field)) is None:
        return None, None
    times = annotation.times
    if len(beats := _rising(times)) < 2:
        return None, None
    check_beats(beats, "its beats", cure="restore the file")
    positions = annotation.positions if annotation.position_unit == "bar_index" else None
    if positions is None or max(positions) <= 1:  # 0 is outside any bar, and no bar has one beat
        return beats, None
    return beats, _rising(times[positions == 1]) or None


def _rising(times: Iterable[float]) -> tuple[float, ...]:
    return tuple(sorted({float(time) for time in times if math.isfinite(time)}))


def _genre(item: Any, fields: Fields) -> str:
    genre = getattr(item, fields.genre) if fields.genre else None
    if isinstance(genre, Mapping):
        genre = next(iter(genre["genres"]), None)
    if not genre:
        return UNKNOWN_GENRE
    name = str(genre).partition("/")[0].strip()  # Groove MIDI has "funk/groove1"
    # Ballroom has three folders of rumba, such as "rumba-misc".
    return next((known for known in fields.genres if known.lower() == name.lower().partition("-")[0]), name)


def _about(source: Any, size: int) -> About:
    module = importlib.import_module(type(source).__module__)
    title = re.search(r'(?is)\btitle\s*=\s*[{"]+(.+?)[}"]+\s*,', str(source.bibtex))
    work = f'"{" ".join(re.sub(r"[{}]", "", title[1]).split()).rstrip(".")}". ' if title else ""
    return About(
        f"mirdata_{source.name}",
        citation=f"{work}In full: mirdata.initialize({source.name!r}).cite()",
        licence=" ".join(str(getattr(module, "LICENSE_INFO", "")).split()),
        full_size=size,
        remark=SETS[source.name].remark,
        genre_order=SETS[source.name].genres,
    )
