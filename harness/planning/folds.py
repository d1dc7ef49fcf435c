"""Cross-validation: a file deals the tracks to folds, and each fold has a model of its own."""

from __future__ import annotations

import functools
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...algorithms import Estimator, Function
from ...algorithms.peers.function import PythonFunction
from ...datasets import Corpus, DataError, Notice
from ...datasets.corpus import HOW_READ
from ...datasets.files import clean
from ...datasets.labels.matching import Wording, match_names, written_path
from ...datasets.labels.text import decode, read_bytes, trim
from ..cache.files import Stamp, stamp_of
from ..errors import UsageError
from ..records.run import counted
from .advice import advise
from .config import Settings

WORDING = Wording(
    "track of the fold file that is missing",
    "name in the fold file that fits several tracks",
    "track of the fold file, matched by base name alone",
)
IN_NO_FOLD = "track in no fold, left out"
HEADINGS = ("fold", "folds", "split", "part", "set")
MOST_FOLDS = 1000


class _Line(NamedTuple):
    name: str
    where: str
    fold: str


def fold_values(path: Path) -> dict[str, int | str]:
    """Each fold's name with what `${fold}` is set to: a number, if it is written as one."""
    values = {
        line.fold: int(line.fold) if re.fullmatch(r"0|[1-9][0-9]{0,8}", line.fold) else line.fold
        for line in _lines(path.absolute(), stamp_of(path))
    }
    if len(values) > MOST_FOLDS:
        raise DataError(
            f"{path} names {len(values)} folds: write the track first on each line, then its fold"
        )
    return dict(sorted(values.items(), key=lambda pair: (len(pair[0]), pair[0])))


@functools.lru_cache(maxsize=8)
def _lines(path: Path, stamp: Stamp) -> list[_Line]:
    text = decode(read_bytes(path), path, None, [])
    separator = r"\t" if "\t" in text else r"[,; ]"
    lines: list[_Line] = []
    for number, line in enumerate(map(trim, text.splitlines()), 1):
        if not line or line.startswith("# ") or (line.startswith("#") and "\t" not in line):
            continue
        # A fold's name goes into paths and commands, so it is held to letters and digits.
        if not (found := re.fullmatch(rf'([^\t]+?)\s*{separator}\s*"?(\w[\w.-]*)"?', line)):
            raise DataError(
                f"{path}, line {number}: {line[:60]!r} is not like 'blues.00000<TAB>3': "
                "write a track, a tab and its fold"
            )
        if lines or found[2].lower() not in HEADINGS:
            lines.append(_Line(written_path(found[1].strip('"')), f"{path.name}, line {number}", found[2]))
    if not lines:
        raise DataError(f"{path} lists no tracks: write a track, a tab and its fold on each line")
    return lines


def in_folds(corpus: Corpus, whole: Corpus, path: Path) -> tuple[Corpus, dict[str, str]]:
    """Those of the corpus's tracks that `path` puts in a fold, and the fold of each.

    Names are matched against the `whole` dataset, since a base name may be unique only within a subset.
    """
    notices: list[Notice] = []
    lines = _lines(path.absolute(), stamp_of(path))
    matched = match_names(whole.tracks, lines, WORDING, notices)
    _refuse_two_folds(whole, lines, matched)
    folds = {track.id: matched[track.id][0].fold for track in corpus.tracks if track.id in matched}
    if not folds:
        raise DataError(
            f"no line of {path} names a track of {corpus.about.name}: it has names like {lines[0].name!r}, "
            f"the dataset like {corpus.tracks[0].id!r}. Use track ids, paths or base names."
        )
    left_out = [Notice(IN_NO_FOLD, track.id) for track in corpus.tracks if track.id not in folds]
    names = set(folds.values())
    notices.append(
        Notice(
            HOW_READ,
            f"{counted(len(folds), 'track')} in {counted(len(names), 'fold')}, from {clean(path.name)}",
        )
    )
    if training := sorted(name for name in names if name.lower().startswith("train")):
        notices.append(Notice("fold that may be training data, and is scored too", training[0]))
    kept = corpus.only(folds.keys())
    return replace(kept, notices=kept.notices + left_out + notices), folds


def _refuse_two_folds(whole: Corpus, lines: list[_Line], matched: Mapping[str, list[_Line]]) -> None:
    """A track may be listed a second time under another spelling, which lost to the closer one."""
    claims = defaultdict(list, {track: list(its_lines) for track, its_lines in matched.items()})
    taken, others = {line for its_lines in matched.values() for line in its_lines}, defaultdict(list)
    for line in lines:
        if line not in taken:
            others[line.fold].append(line)
    for left in others.values():
        for track, its_lines in match_names(whole.tracks, left, WORDING._replace(loose=""), []).items():
            claims[track] += its_lines
    for track, (first, *more) in claims.items():
        if other := next((line for line in more if line.fold != first.fold), None):
            raise DataError(
                f"{track} is in two folds: {first.fold} ({first.where}) and {other.fold} ({other.where}). "
                "Keep one of those lines."
            )


def check_models(folds: Mapping[str, tuple[Settings, dict[str, Any]]]) -> None:
    """Check what differs among the folds, given the settings of each and their record."""
    (settings, first), *others = folds.values()
    for key in first.keys() - {"algo", "fold", "depends_on"}:
        if any(record[key] != first[key] for _, record in others):
            raise UsageError(f"${{fold}} can only stand in algo keys, not in {key}: the folds make one run")
    methods = [record["algo"] | {"depends_on": None} for _, record in folds.values()]
    if others and all(method == methods[0] for method in methods):
        only_files_differ = any(record["algo"] != first["algo"] for _, record in others)
        if only_files_differ and isinstance(settings.algo, Function | PythonFunction):
            raise UsageError(
                "a function is not told its fold, so it would use one model for all of them. "
                "Write a class with a field for the weights: see docs/guides/your-model.md"
            )
        if isinstance(settings.algo, Estimator):
            advise("No key holds ${fold}, as in 'algo.weights=m${fold}.pt', so all folds use one model.")
    _check_paths({fold: record["algo"] for fold, (_, record) in folds.items()})


def _check_paths(methods: Mapping[str, object]) -> None:
    """A setting that names a file in one fold must do so in all, even if that file is not declared."""
    values = {fold: dict(_words(method, "algo")) for fold, method in methods.items()}
    for place in next(iter(values.values())):
        names = {fold: words.get(place, "") for fold, words in values.items()}
        missing = [fold for fold, name in names.items() if not os.path.exists(os.path.expanduser(name))]  # noqa: PTH110, PTH111
        if 0 < len(missing) < len(names):
            raise UsageError(
                f"fold {missing[0]}: {names[missing[0]]} is missing, though other folds have theirs: "
                f"check {place[0]}"
            )


def _words(value: object, key: str) -> Iterator[tuple[tuple[str, int], str]]:
    """Whatever may be a path among a method's settings, with its key: a value, or a word of a command."""
    if isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _words(item, f"{key}.{name}")
    elif isinstance(value, str):
        yield from (((key, i), word) for i, word in enumerate([value, *re.split(r"""[\s='"]+""", value)]))
