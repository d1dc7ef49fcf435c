"""One version of a dataset's labels, read from the archives that archives.yaml names for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..pulse import tempo_of_beats
from .archives import Place, catalogue
from .corpus import HOW_READ, NO_LABEL, About, DataError, Notice
from .labels.checks import checked_tempo
from .labels.estimates import read_estimates
from .labels.label_files import read_labels, reference_beats, reference_tempi
from .labels.tempi import Times, median_tempo

Beats = tuple[Times, Times | None]  # all beats, and the downbeats


@dataclass(frozen=True)
class LabelVersion:
    """An entry of `labels` in archives.yaml, which explains the fields."""

    name: str
    tempi: Sequence[Place]
    beats: Sequence[Place]
    names: Sequence[Place]
    columns: Sequence[str] = ()
    tracks: int | None = None
    labelled: int | None = None
    stand_in: bool = False
    median: bool = False

    @classmethod
    def of(cls, dataset: str, name: str, home: Path) -> LabelVersion:
        facts: dict[str, Any] = dict(catalogue()["labels"][dataset].get(name, {"stand_in": True}))
        tempi, beats, names = (
            [Place(home, place) for place in facts.pop(kind, ())] for kind in ("tempi", "beats", "names")
        )
        return cls(name, tempi, beats, names, **facts)

    @property
    def needed(self) -> Sequence[Place]:
        """Where the tempi come from."""
        return self.tempi or self.beats

    def missing(self) -> list[Place]:
        return [
            places[0] for places in (self.tempi, self.beats, self.names) if places and not at_hand(places)
        ]

    def credited(self, about: About) -> About:
        if credit := catalogue()["credits"].get(self.name):
            citation = ". ".join(filter(None, [about.citation, credit.get("citation")]))
            about = replace(about.remarking(credit["remark"]), citation=citation)
        return replace(about, full_size=min(filter(None, [about.full_size, self.tracks]), default=None))

    def read_beats(self, notices: list[Notice]) -> dict[str, Beats]:
        """By the archive's name for each track; empty if no archive with beats is at hand."""
        if not (place := at_hand(self.beats)):
            return {}
        read = {
            path: reference_beats(path, label, notices)
            for path, label in read_labels(place.files, []).items()
        }
        found = {path.stem: (label.beats, label.downbeats) for path, label in read.items() if label.beats}
        notices += [
            *place.alterations(),
            Notice(HOW_READ, f"{len(found):,} label files read as beats, from {place.name}"),
        ]
        return found

    def read_tempi(self, beats: dict[str, Beats], notices: list[Notice]) -> dict[str, float]:
        """By the archive's name for each track. A label that is no tempo is listed instead."""
        place = at_hand(self.tempi)
        rule = median_tempo if self.median else tempo_of_beats
        stated = self._stated(place, notices) if place else ((n, rule(b[0])) for n, b in beats.items())
        found = {}
        for name, bpm in stated:
            try:
                found[name] = checked_tempo(bpm, name, notices)
            except DataError as error:
                notices.append(Notice(NO_LABEL, str(error)))
        how = f"read from {place.name}" if place else "taken from those beats"
        notices += [*(place.alterations() if place else []), Notice(HOW_READ, f"{len(found):,} tempi {how}")]
        return found

    def read_names(self) -> list[str]:
        """The tracks' paths in the dataset's own archive."""
        return [name for name, _ in self._stated(place, [])] if (place := at_hand(self.names)) else []

    def _stated(self, place: Place, notices: list[Notice]) -> Iterator[tuple[str, float]]:
        if place.path.is_dir():
            for path, label in read_labels(place.files, []).items():
                try:
                    yield path.stem, reference_tempi(path, label, []).bpm
                except DataError as error:
                    notices.append(Notice(NO_LABEL, str(error)))
        else:
            file_column, column = (None, None) if place.path.suffix == ".mf" else self.columns
            for entry in read_estimates(place.path, column, None, [], file_column):
                yield entry.name, next(iter(entry.tempi), 0.0)


def at_hand(places: Sequence[Place]) -> Place | None:
    return next((place for place in places if place.path.exists()), None)
