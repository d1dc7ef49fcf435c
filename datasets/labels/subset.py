"""The part of a corpus that a file lists: a fold, or a published split."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..corpus import Corpus, DataError, Notice
from ..files import clean
from .matching import Wording, match_names, written_path
from .text import decode, read_bytes, trim

WORDING = Wording(
    "listed track that is missing", "listed name that fits several tracks", "track listed by base name alone"
)


class _Line(NamedTuple):
    name: str
    where: str
    rest: str


def listed_tracks(corpus: Corpus, path: Path) -> Corpus:
    """Only the tracks that `path` lists, one a line, in the corpus's order."""
    notices: list[Notice] = []
    lines = list(_lines(path, notices))
    if not lines:
        raise DataError(f"{path} lists no tracks: write one id, path or base name on each line")
    parts = sorted({line.rest.lower() for line in lines})
    if len(parts) > 1 and all(re.fullmatch(r"(fold\W?)?\d\d?|(train|val|test|dev)\w*", p) for p in parts):
        raise DataError(
            f"{path} deals tracks to several parts ({', '.join(parts[:10])}): keep one part's lines"
        )
    matched = match_names(corpus.tracks, lines, WORDING, notices)
    if not matched:
        like = f", the dataset like {corpus.tracks[0].id!r}" if corpus.tracks else ""
        raise DataError(
            f"no line of {path} names one track of {corpus.about.name}: it has names like "
            f"{lines[0].name!r}{like}. Use track ids, paths or base names, one a line."
        )
    part = corpus.only(matched)
    about = part.about.remarking(f"subset listed in {clean(path.name)}")
    return Corpus(about, part.tracks, part.notices + notices, part.readings)


def _lines(path: Path, notices: list[Notice]) -> Iterator[_Line]:
    """A name ends at a tab or at " # ". Other uses of the sign are names: "Waltz #2", "C# minor"."""
    for number, line in enumerate(decode(read_bytes(path), path, None, notices).splitlines(), 1):
        name, _, rest = trim(re.split(r"\s#(?:\s|$)", line)[0]).partition("\t")
        if name and not name.startswith("#"):
            yield _Line(written_path(trim(name).strip('"')), f"{path.name}, line {number}", trim(rest))
