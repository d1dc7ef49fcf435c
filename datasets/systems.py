"""The published systems: those that archives.yaml lists, and those found in tempo_eval's folders."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .archives import Place, catalogue


@dataclass(frozen=True)
class System:
    """One system's estimates for one dataset: a folder of files, or a `column` of a table."""

    title: str
    place: Place
    cite: Sequence[str]
    training: str = "not stated"
    column: str | None = None
    file_column: str | None = None

    def bibtex(self) -> str:
        own = _bibtex_in(self.place.files[0]) if self.place.files[0].suffix == ".jams" else []
        return "\n".join([*own, *(catalogue()["bibtex"][key] for key in self.cite)])


def systems(dataset: str, home: Path) -> dict[str, System]:
    """Those that cover `dataset`, by name. tempo_eval's are known once its archive is in `home`."""
    found = {
        name: System(
            facts["title"],
            Place(home, facts["place"].format(dataset=dataset)),
            facts["cite"],
            facts["datasets"][dataset],
            facts.get("column"),
            facts.get("file_column"),
        )
        for name, facts in catalogue()["systems"].items()
        if dataset in facts["datasets"]
    }
    if corpus := tempo_eval(dataset, home):
        for folder in sorted(corpus.path.glob("*/*/")):
            name = f"{folder.parent.name}/{folder.name}"
            place = Place(home, f"{corpus.name}/{name}")
            found[name] = System(name, place, catalogue()["tempo_eval"]["cite"])
    return found


def tempo_eval(dataset: str, home: Path) -> Place | None:
    """The folder of tempo_eval that holds its systems for `dataset`, if it has any."""
    facts = catalogue()["tempo_eval"]
    corpus = facts["corpora"].get(dataset)
    return Place(home, f"{facts['place']}/{corpus}") if corpus else None


def _bibtex_in(jams: Path) -> list[str]:
    """tempo_eval gives one entry as text, several as a list, and for some systems none."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        cited = json.loads(jams.read_bytes())["annotations"][0]["annotation_metadata"]["annotator"]["bibtex"]
        return [entry for entry in ([cited] if isinstance(cited, str) else cited) if isinstance(entry, str)]
    return []
