"""Estimates made elsewhere, read from a table or a folder and matched to a dataset's tracks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..corpus import DataError, Notice, Track
from ..files import clean, match_key, name_below, typed_path, walk, without_audio_suffix
from . import tables
from .label_files import BEAT_SUFFIXES, TEMPO_SUFFIXES, label_stem, read_tempi
from .text import parse_number

NO_ESTIMATE = ("", "nan", "na", "n/a", "#n/a", "none", "null", "-")


@dataclass(frozen=True)
class Entry:
    """One row or file: its tempi, strongest first and none for "no estimate", or why it is unreadable."""

    name: str
    where: str
    tempi: tuple[float, ...] = ()
    error: str = ""


def read_estimates(
    path: Path, column: str | None, encoding: str | None, notices: list[Notice]
) -> list[Entry]:
    if not path.is_dir():
        return _table(path, column, encoding, notices)
    if column:
        raise DataError(f"{path} is a folder, which has no column {column!r}: leave algo.column out")
    entries = []
    for file in walk(path, notices):
        name = name_below(path, file)
        if (stem := label_stem(name, TEMPO_SUFFIXES)) and not label_stem(name, BEAT_SUFFIXES):
            try:
                tempi = read_tempi(file)[0]
                entries.append(Entry(stem, name, tuple(filter(None, (tempi.bpm, tempi.second_bpm)))))
            except DataError as error:
                entries.append(Entry(stem, name, error=str(error)))
    if not entries:
        raise DataError(
            f"{path} holds no estimates: name each after its track, with {', '.join(TEMPO_SUFFIXES)}"
        )
    return entries


def _table(path: Path, column: str | None, encoding: str | None, notices: list[Notice]) -> list[Entry]:
    required = {
        "file": tables.FILE,
        "bpm": [column] if column else ("estimated_bpm", "estimate", *tables.BPM),
    }
    # A second tempo belongs to the table's main column, not to one picked from several.
    optional = {"second": tables.SECOND_BPM if (column or "bpm").lower() in tables.BPM else ()}
    entries, faults = [], []
    for row in tables.read_table(path, required, optional, encoding, notices):
        cells = [row.cells["bpm"], row.cells["second"]]
        tempi = [0.0 if cell.lower() in NO_ESTIMATE else parse_number(cell) for cell in cells]
        for cell, bpm in zip(cells, tempi, strict=True):
            if bpm is None or bpm < 0:
                faults.append(f"{row.where}: {cell!r} is not a tempo; write 0 or nothing for no estimate")
        if not row.cells["file"]:
            faults.append(f"{row.where}: the file name is missing; add it, or remove the row")
        entries.append(
            Entry(typed_path(row.cells["file"]), row.where, tuple(filter(None, tempi)) if tempi[0] else ())
        )
    tables.refuse_all(faults)
    return entries


def match_estimates(
    tracks: Sequence[Track], entries: Sequence[Entry], notices: list[Notice]
) -> dict[str, Entry]:
    """Each track's entry, by track id.

    Paths match when one ends with the other, so a base name is enough where only one track has it. The
    longest shared ending wins; a tie between tracks, or between entries of different paths, matches nothing.
    """
    by_id = {track.id: track for track in tracks}
    by_base = defaultdict(list)
    for track in tracks:
        audio = [clean(track.audio.absolute().as_posix())] if track.audio else []
        for parts in map(_parts, [track.id, *audio, *track.aliases]):
            by_base[parts[-1]].append((parts, track.id))
    claims: dict[str, list[tuple[float, Entry]]] = defaultdict(list)
    for entry in entries:
        parts = _parts(entry.name)
        fits = [(_shared(parts, other), track_id) for other, track_id in by_base.get(parts[-1], [])]
        fits += [
            (float("inf"), name) for name in (entry.name, without_audio_suffix(entry.name)) if name in by_id
        ][:1]
        depth = max((depth for depth, _ in fits), default=0)
        best = {track_id for fit, track_id in fits if fit == depth}
        if len(best) == 1:
            claims[best.pop()].append((depth, entry))
        else:
            kind = "estimate that fits several tracks" if best else "estimate that matches no track"
            notices.append(Notice(kind, f"{entry.name} ({entry.where})"))
    matched, faults = {}, []
    for track_id, rivals in claims.items():
        depth = max(depth for depth, _ in rivals)
        first, *others = (entry for fit, entry in rivals if fit == depth)
        losers = [entry for fit, entry in rivals if fit != depth]
        if any(_parts(other.name) != _parts(first.name) for other in others):
            losers += [first, *others]
        else:
            matched[track_id] = first
            if depth < 1:
                notices.append(Notice("estimate matched by base name alone", f"{first.name} as {track_id}"))
            faults += [
                f"{other.where}: {other.name} has another estimate in {first.where}; keep one"
                for other in others
                if other.tempi != first.tempi
            ]
        notices += [Notice("estimate that matches no track", f"{e.name} ({e.where})") for e in losers]
    tables.refuse_all(faults)
    return matched


def _parts(name: str) -> list[str]:
    return match_key(without_audio_suffix(name)).split("/")


def _shared(first: list[str], second: list[str]) -> float:
    """How many parts two paths share at their ends; less than any true ending if they then part ways."""
    for count, (a, b) in enumerate(zip(reversed(first), reversed(second), strict=False)):
        if a != b:
            return count / (count + 1)
    return min(len(first), len(second))
