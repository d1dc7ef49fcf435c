"""Finding the track that a name from elsewhere means: an estimate's, a label's, or a line of a list."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol, TypeVar
from urllib.parse import unquote

from ..corpus import Notice, Track
from ..files import match_key, typed_path, without_audio_suffix
from .affixes import counterparts

# Folders that sort labels by form, as in `tempo/a.bpm` and `beats/a.beats`, say nothing of the track.
FORM_FOLDERS = frozenset(
    ("tempo", "tempi", "bpm", "mirex", "jams", "giantsteps", "beats", "downbeats", "taps")
)


class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def where(self) -> str: ...


class Wording(NamedTuple):
    """The kinds of notice for a name that fits no track, several, or one that is in another folder.

    Without a `loose` kind, a namesake in another folder is no match.
    """

    missing: str
    ambiguous: str
    loose: str = ""


Item = TypeVar("Item", bound=Named)
Parts = tuple[str, ...]


def written_path(text: str) -> str:
    """A path as a person or a program wrote it: also as a file: URL, or with the colons of an old Mac."""
    if url := re.fullmatch(r"(?i)file:(?://(?:localhost)?)?(?:/(?=[a-z]:))?(.*)", text):
        text = unquote(url[1])
    elif re.fullmatch(r"[^:/\\]+(:[^:/\\ ][^:/\\]*){3,}", text) and without_audio_suffix(text) != text:
        text = text[text.index(":") :].replace(":", "/")
    return typed_path(text)


def match_names(
    tracks: Sequence[Track], items: Sequence[Item], wording: Wording, notices: list[Notice]
) -> dict[str, list[Item]]:
    """The items that name each track, by track id.

    Paths match when one ends with the other, so a base name is enough where only one track has it. The
    longest shared ending wins; a tie between tracks, or between items of different paths, matches nothing.
    A prefix or a tail that sets the names apart from the tracks' is passed over, with one notice.
    """
    index = _Index(tracks, [item.name for item in items], notices)
    claims: dict[str, list[tuple[float, Item]]] = defaultdict(list)
    for item in items:
        depth, best = index.best_fits(item.name)
        if depth < 1 and not wording.loose:
            best = ()
        if len(best) == 1:
            claims[next(iter(best))].append((depth, item))
        else:
            notices.append(_notice(wording.ambiguous if best else wording.missing, item))
    matched = {}
    for track_id, rivals in claims.items():
        if len(rivals) == 1 and rivals[0][0] >= 1:
            matched[track_id] = [rivals[0][1]]
            continue
        depth, closest = max(rivals, key=lambda rival: rival[0])
        paths = {index.parts(item.name) for fit, item in rivals if fit == depth}
        if len(paths) == 1:
            matched[track_id] = [item for _, item in rivals if index.parts(item.name) in paths]
            rivals = [(fit, item) for fit, item in rivals if index.parts(item.name) not in paths]
            if depth < 1:
                notices.append(Notice(wording.loose, f"{closest.name} as {track_id}"))
        notices += [_notice(wording.missing, item) for _, item in rivals]
    return matched


def _notice(kind: str, item: Named) -> Notice:
    return Notice(kind, f"{item.name} ({item.where})")


def _base(name: str) -> str:
    return without_audio_suffix(name).rpartition("/")[2]


class _Index:
    """Tracks by the endings of their ids, audio files and aliases."""

    def __init__(self, tracks: Sequence[Track], names: Sequence[str], notices: list[Notice]) -> None:
        self.ids = {track.id for track in tracks}
        folders = {folder for track in tracks for folder in match_key(track.id).split("/")[:-1]}
        self.ignored = FORM_FOLDERS - folders
        self.renamed: dict[str, str] = {}
        self.paths: dict[Parts, set[str]] = defaultdict(set)
        for track in tracks:
            audio = [track.audio.absolute().as_posix()] if track.audio else []
            for name in (track.id, *audio, *track.aliases):
                self.paths[self.parts(name)].add(track.id)
        depth = max((name.count("/") + 1 for name in names), default=0)
        self.endings: dict[Parts, set[str]] = defaultdict(set)
        for parts, ids in self.paths.items():
            for length in range(1, min(len(parts), depth) + 1):
                self.endings[parts[-length:]] |= ids
        own = {match_key(base): base for base in map(_base, sorted(self.ids))}
        bases = {key: own.get(key, base) for base in map(_base, names) if (key := match_key(base))}
        unknown = [base for key, base in bases.items() if key in own or (key,) not in self.endings]
        if 2 * (len(bases) - len(unknown)) <= min(len(bases), len(own)):  # else aliases do the matching
            pairs = counterparts(unknown, own.values(), notices)
            self.renamed = {match_key(name): match_key(other) for name, other in pairs.items()}

    def parts(self, name: str) -> Parts:
        *folders, base = match_key(without_audio_suffix(name)).split("/")
        if not self.ignored.isdisjoint(folders):
            folders = [folder for folder in folders if folder not in self.ignored]
        return *folders, self.renamed.get(base, base)

    def best_fits(self, name: str) -> tuple[float, Collection[str]]:
        """The tracks that `name` fits best, and how many parts they share; under 1 if they then part ways."""
        if exact := [spelling for spelling in (name, without_audio_suffix(name)) if spelling in self.ids]:
            return float("inf"), exact[:1]
        parts = self.parts(name)
        if parts in self.endings:
            return len(parts), self.endings[parts]
        shorter = [parts[start:] for start in range(1, len(parts))]
        if whole := next((ending for ending in shorter if ending in self.paths), None):
            return len(whole), self.paths[whole]
        if shared := next((ending for ending in shorter if ending in self.endings), None):
            return len(shared) / (len(shared) + 1), self.endings[shared]
        return 0, ()
