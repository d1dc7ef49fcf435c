"""Finding the audio files that a table names."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ..corpus import Notice
from ..files import AUDIO_SUFFIXES, clean, match_key, walk, with_suffix, without_audio_suffix
from .affixes import counterparts


def locate(
    root: Path, readings: Sequence[Sequence[str]], notices: list[Notice]
) -> list[tuple[str, Path | None]]:
    """Each row's name and file, by the one of `readings` of a table's names that finds the most.

    A bare name may lie in any subfolder, if only one file has it. Where no reading finds any file, the music
    may have moved, and the paths' endings are looked for below `root`.
    """
    finder = _Finder(root)
    readings = [[name.removeprefix(f"{clean(root.as_posix())}/") for name in names] for names in readings]
    names = max(readings, key=lambda names: sum(finder.find(name) is not None for name in names))
    if not any(map(finder.find, names)):
        for reading in readings:
            if old := _old_root(finder, reading):
                notices.append(Notice("paths that were moved", f"{old} is taken to be {root}"))
                names = [name.removeprefix(old) for name in reading]
                break
    if not all(map(finder.find, names)):
        names = max(names, *readings, key=lambda names: sum(finder.anywhere(n) is not None for n in names))
    if not any(map(finder.anywhere, names)):
        bare = [without_audio_suffix(name) for name in names if "/" not in name]
        if bare and (renamed := counterparts(bare, (path.stem for path in finder.audio), notices)):
            return [(name, finder.anywhere(renamed.get(without_audio_suffix(name), name))) for name in names]
    missing = (name for name in names if not finder.anywhere(name))
    notices += [Notice("name that fits several audio files", n) for n in missing if finder.namesakes(n)]
    return [(name, finder.anywhere(name)) for name in names]


class _Finder:
    """Each folder is listed once."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.listings: dict[Path, dict[str, list[Path]]] = {}
        self.found: dict[str, Path | None] = {"": None}

    def find(self, name: str) -> Path | None:
        """The file that `name` means, in any letter case or composition of accents, suffix or none."""
        if name not in self.found:
            self.found[name] = self._search(Path(name).expanduser() if name.startswith("~/") else Path(name))
        return self.found[name]

    def anywhere(self, name: str) -> Path | None:
        return self.find(name) or (found[0] if len(found := self.namesakes(name)) == 1 else None)

    def namesakes(self, name: str) -> list[Path]:
        return [] if "/" in name or not name else self._below.get(match_key(name), [])

    @cached_property
    def audio(self) -> list[Path]:
        return with_suffix(walk(self.root, []), AUDIO_SUFFIXES)

    @cached_property
    def _below(self) -> dict[str, list[Path]]:
        files = defaultdict(list)
        for path in self.audio:
            for name in (path.name, path.stem):
                files[match_key(name)].append(path)
        return files

    def _search(self, typed: Path) -> Path | None:
        path = Path(typed.anchor) if typed.is_absolute() else self.root
        parts = typed.parts[typed.is_absolute() :]
        for depth, part in enumerate(parts, 1):
            if part == "..":
                path = path / part
                continue
            if not (listing := self._listing(path)):
                return None
            suffixes = ("", *AUDIO_SUFFIXES) if depth == len(parts) else ("",)
            key = match_key(part)
            matches = next(filter(None, (listing.get(key + suffix) for suffix in suffixes)), [])
            matches = [match for match in matches if clean(match.name) == part] or matches
            if len(matches) != 1:
                return None
            path = matches[0]
        return path

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self.listings:
            entries = self.listings[folder] = {}
            with suppress(OSError, ValueError):
                for path in folder.iterdir():
                    entries.setdefault(match_key(path.name), []).append(path)
        return self.listings[folder]


def _old_root(finder: _Finder, names: Sequence[str]) -> str | None:
    """The start of the paths that stands for the root: the one without which the most files are found."""
    votes: Counter[str] = Counter()
    for name in names:
        cuts = (i + 1 for i, character in enumerate(name) if character == "/")
        votes.update(name[:cut] for cut in cuts if (found := finder.find(name[cut:])) and found.is_file())
    ranked = votes.most_common(2)
    return ranked[0][0] if len(ranked) == 1 or (ranked and ranked[0][1] > ranked[1][1]) else None
