"""A user's own music, listed in a table with the columns `file`, `bpm` and optionally `genre`."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from .corpus import UNKNOWN_GENRE, About, Corpus, DataError, Dataset, Notice, Track
from .files import AUDIO_SUFFIXES, clean, match_key, track_ids, typed_path
from .labels import tables
from .labels.text import checked_reference, parse_number

SUMMARY_ROWS = ("total", "totals", "grand total", "sum", "average", "mean", "median")


@dataclass(frozen=True)
class Manifest(Dataset):
    """Files are found from `root`, by default the table's folder. `column` names an unusual tempo column."""

    path: Path
    root: Path | None = None
    column: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path).expanduser())

    def load(self) -> Corpus:
        notices: list[Notice] = []
        required = {
            "file": tables.FILE,
            "bpm": [self.column] if self.column else (*tables.BPM, "referencebpm"),
        }
        optional = {"genre": tables.GENRE, "second": tables.SECOND_BPM, "weight": tables.WEIGHT}
        root = Path(self.root or self.path.parent).expanduser().absolute()
        listing = functools.cache(_listing)
        listed: dict[Path | str, tuple[int, Track]] = {}
        faults = []
        for row in tables.read_table(self.path, required, optional, self.encoding, notices):
            try:
                track = _track(row, root, listing)
            except DataError as error:
                faults.append(str(error))
                continue
            line, first = listed.setdefault(track.audio or track.id, (row.line, track))
            if replace(track, id=first.id) != first:
                faults.append(
                    f"{row.where}: {track.id} has other labels on line {line}; keep one of the rows"
                )
            elif line != row.line:
                notices.append(Notice("repeated row, counted once", f"{row.where}: {track.id}"))
        tables.refuse_all(faults)
        tracks = [track for _, track in listed.values()]
        ids = track_ids([track.id for track in tracks])
        tracks = [replace(track, id=track_id) for track, track_id in zip(tracks, ids, strict=True)]
        return Corpus(About(clean(self.path.stem)), sorted(tracks, key=lambda track: track.id), notices)


def _track(row: tables.Row, root: Path, listing: Callable[[Path], dict[str, list[Path]]]) -> Track:
    cells = row.cells
    if not (name := typed_path(cells["file"]).removeprefix(f"{clean(root.as_posix())}/")):
        raise DataError(f"{row.where}: the file name is missing; add it, or remove the row")
    bpm = checked_reference(parse_number(cells["bpm"]), cells["bpm"], row.where)
    second = weight = None
    if cells["second"] and parse_number(cells["second"]) != 0:
        second = checked_reference(parse_number(cells["second"]), cells["second"], row.where)
        weight = tables.weight_of(row)
    audio = _find(root, name, listing)
    if audio is None and name.lower().rstrip(":") in SUMMARY_ROWS:
        raise DataError(
            f"{row.where}: {name!r} looks like a summary; remove the row, or give the file's suffix"
        )
    return Track(name, audio, bpm, cells["genre"] or UNKNOWN_GENRE, None, second, weight)


def _listing(folder: Path) -> dict[str, list[Path]]:
    entries: dict[str, list[Path]] = {}
    try:
        for path in folder.iterdir():
            entries.setdefault(match_key(path.name), []).append(path)
    except (OSError, ValueError):
        return {}
    return entries


def _find(root: Path, name: str, listing: Callable[[Path], dict[str, list[Path]]]) -> Path | None:
    """The file that `name` means, in any letter case or composition of accents; its suffix is optional."""
    typed = Path(name).expanduser() if name.startswith("~/") else Path(name)
    path = Path(typed.anchor) if typed.is_absolute() else root
    parts = typed.parts[typed.is_absolute() :]
    for depth, part in enumerate(parts, 1):
        if part == "..":
            path = path / part
            continue
        spellings = [part, *(part + suffix for suffix in AUDIO_SUFFIXES)] if depth == len(parts) else [part]
        matches = next(filter(None, (listing(path).get(match_key(spelling)) for spelling in spellings)), [])
        matches = [match for match in matches if clean(match.name) == part] or matches
        if len(matches) != 1:
            return None
        path = matches[0]
    return path
