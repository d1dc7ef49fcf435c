"""Finding the track that a name from elsewhere means: an estimate's, a label's, or a line of a list."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol, TypeVar
from urllib.parse import unquote

from ..corpus import Notice, Track
from ..files import clean, match_key, typed_path, without_audio_suffix

# Folders that sort labels by form, as in `tempo/a.bpm` and `beats/a.beats`, say nothing of the track.
FORM_FOLDERS = frozenset(("tempo", "tempi", "bpm", "mirex", "jams", "giantsteps", "beats", "taps"))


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
    """
    index = _Index(tracks)
    claims: dict[str, list[tuple[float, Item]]] = defaultdict(list)
    for item in items:
        depth, best = index.best_fits(item.name)
        if depth < 1 and not wording.loose:
            best = set()
        if len(best) == 1:
            claims[best.pop()].append((depth, item))
        else:
            notices.append(_notice(wording.ambiguous if best else wording.missing, item))
    matched = {}
    for track_id, rivals in claims.items():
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


class _Index:
    """Tracks by the base names of their ids, audio files and aliases."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self.ids = {track.id for track in tracks}
        folders = {folder for track in tracks for folder in match_key(track.id).split("/")[:-1]}
        self.ignored: Collection[str] = FORM_FOLDERS - folders
        self.by_base = defaultdict(list)
        for track in tracks:
            audio = [clean(track.audio.absolute().as_posix())] if track.audio else []
            for parts in map(self.parts, [track.id, *audio, *track.aliases]):
                self.by_base[parts[-1]].append((parts, track.id))

    def parts(self, name: str) -> tuple[str, ...]:
        *folders, base = match_key(without_audio_suffix(name)).split("/")
        return *(folder for folder in folders if folder not in self.ignored), base

    def best_fits(self, name: str) -> tuple[float, set[str]]:
        """How closely `name` fits the tracks that it fits best, and their ids."""
        if exact := [spelling for spelling in (name, without_audio_suffix(name)) if spelling in self.ids]:
            return float("inf"), {exact[0]}
        parts = self.parts(name)
        fits = [(_shared(parts, other), track_id) for other, track_id in self.by_base.get(parts[-1], [])]
        depth = max((depth for depth, _ in fits), default=0)
        return depth, {track_id for fit, track_id in fits if fit == depth}


def _shared(first: Sequence[str], second: Sequence[str]) -> float:
    """How many parts two paths share at their ends; less than any true ending if they then part ways."""
    for count, (a, b) in enumerate(zip(reversed(first), reversed(second), strict=False)):
        if a != b:
            return count / (count + 1)
    return min(len(first), len(second))
