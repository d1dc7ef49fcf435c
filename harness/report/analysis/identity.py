"""Which runs share a row: those of one setting and one version, those of one name, and repeats."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ...records.run import STUDIES, Run
from .settings import ESTIMATOR_KEYS, WRAPPERS, algo_settings, degradation_text, is_released_wei, range_text

GIVEN = ("external", "published")  # their estimates were made elsewhere, and owe nothing to our code
# The last run format in which each of these names meant a method that gave other answers.
CORRECTED = {"wei": 2, "scheirer": 2, "dixon": 2, "nava": 2}


@dataclass(frozen=True, eq=False)
class Placed(Run):
    """A run, with what only the report's other runs can tell about it.

    One with `repeats` stands for all of them, and has the first one's predictions. `version` counts the
    versions of its setting from 0, and `edition` says in words which it is, where there are several.
    `joined` is true if its name alone decides its row.
    """

    repeats: tuple[Run, ...] = ()
    version: int = 0
    edition: str = ""
    joined: bool = False

    @classmethod
    def of(cls, run: Run, **changes: Any) -> Placed:
        placed = cls(**{own.name: getattr(run, own.name) for own in fields(run)} | changes)
        return placed.with_fingerprint(run.fingerprint)


def placed(run: Run) -> Placed:
    return run if isinstance(run, Placed) else Placed.of(run)


def repeats_of(run: Run) -> tuple[Run, ...]:
    """The runs, each with a folder of its own, for which this one stands."""
    return (run.repeats if isinstance(run, Placed) else ()) or (run,)


def code_of(run: Run) -> str:
    """The same for runs of the same code. Formats 1 and 2 have only a commit or a version to tell it by."""
    if run.request.algo in GIVEN:
        return ""
    if run.identity:
        return run.identity.code
    return f"{run.git_commit or run.versions.get('bpmbench')} {is_released_wei(run)}"


def digest_of(run: Run) -> str:
    """The same for runs of the same code and files. A published system has other files for each dataset."""
    return run.identity.digest if run.identity and run.request.algo != "published" else code_of(run)


def method_of(run: Run) -> str:
    """What all settings and versions of one method share."""
    return run.request.name or estimator_of(run)


def estimator_of(run: Run) -> str:
    """The algorithm, and the function, program, file or system that it wraps."""
    config = run.request.config["algo"]
    named = [str(config[key]) for key in ESTIMATOR_KEYS if run.request.algo in WRAPPERS and config.get(key)]
    return " ".join([run.request.algo, *named])


def _setting(run: Run) -> str:
    request = run.request
    parameters = request.repeat_of or algo_settings(request)
    return json.dumps([request.name, request.algo, parameters, range_text(request)], sort_keys=True)


def setting_of(run: Run) -> str:
    """The same for two runs that would give any audio the same answer."""
    return f"{_setting(run)} {run.version if isinstance(run, Placed) else digest_of(run)}"


def row_of(run: Run) -> str:
    """The same for the runs that make up one row of a table over several datasets."""
    return f"named {run.request.name}" if isinstance(run, Placed) and run.joined else setting_of(run)


def training_of(run: Run) -> str:
    """Whether the method has seen this dataset, where that is known."""
    return run.credit.training if run.credit else "cross-validated" * bool(run.request.config.get("folds"))


def identify(runs: Sequence[Run]) -> list[Run]:
    """Join repeats, number each method's versions, and see which names make one row."""
    if all(isinstance(run, Placed) for run in runs):
        return list(runs)
    joined = _with_repeats_joined(runs)
    versions = _versions(joined)
    joined = [Placed.of(run, version=versions[run][0], edition=versions[run][1]) for run in joined]
    # A row has one cell for each set of tracks, so a name cannot hold two methods that ran on the same one.
    cells: dict[tuple[str, ...], set[str]] = {}
    for run in joined:
        if not (request := run.request).variation:
            cell = (request.name, run.about.name, run.fingerprint, degradation_text(request))
            cells.setdefault(cell, set()).add(setting_of(run))
    split = {name for (name, *_), settings in cells.items() if len(settings) > 1}
    return [Placed.of(run, joined=run.request.name not in {"", *split}) for run in joined]


def _with_repeats_joined(runs: Sequence[Run]) -> list[Placed]:
    """Where a repeat is there twice, the newer ones make one row and the older ones another."""
    groups: dict[Hashable, list[Run]] = {}
    seen: Counter[Hashable] = Counter()
    for run in reversed(sorted(runs, key=lambda run: run.started)):  # noqa: C413  # later of a tie first
        request, key = run.request, run
        if request.repeat is not None:
            seeded = any(re.match(r"\+*seed=.*\$\{repeat\}", text) for text in request.overrides)
            audio = request.degradation if seeded else degradation_text(request)
            data = (run.about.name, run.fingerprint, request.config.get("folds"), audio)
            key = (
                _setting(run),
                data,
                request.variation,
                request.experiment in STUDIES and request.experiment,
            )
            seen[key, request.repeat] += 1
            key = (key, seen[key, request.repeat])
        groups.setdefault(key, []).append(run)
    order = {run: i for i, run in enumerate(runs)}
    return [_as_one(own) for own in sorted(groups.values(), key=lambda own: min(map(order.__getitem__, own)))]


def _as_one(runs: list[Run]) -> Placed:
    first, *others = runs = sorted(runs, key=lambda run: run.request.repeat or 0)
    if not others:
        return Placed.of(first)
    config = {**first.request.config, "algo": _pattern([run.request.config["algo"] for run in runs])}
    started = max(run.started for run in runs)
    return Placed.of(first, request=replace(first.request, config=config), started=started, repeats=(*runs,))


def _pattern(values: list[Any]) -> Any:
    """The first of `values`, with a star wherever the others differ from it: m*.pt for m0.pt and m1.pt."""
    if all(value == values[0] for value in values):
        return values[0]
    if all(isinstance(value, Mapping) for value in values):
        return {key: _pattern([value.get(key) for value in values]) for key in values[0]}
    words = [re.split(r"(\d+)", str(value)) for value in values]
    if len({len(own) for own in words}) > 1:
        return "*"
    return "".join(same[0] if len(set(same)) == 1 else "*" for same in zip(*words, strict=True))


def _age(run: Run) -> tuple[object, ...]:
    """An earlier release is older code, whenever it was run."""
    release = [] if run.identity else re.findall(r"\d+", run.versions.get("bpmbench", ""))
    return bool(run.identity), [*map(int, release)], not is_released_wei(run), run.started


def _versions(runs: Sequence[Placed]) -> dict[Run, tuple[int, str]]:
    """Each run's version among those of its setting, and that version in words."""
    known: dict[str, list[dict[int | None, str]]] = {}
    numbers: dict[Run, int] = {}
    for run in sorted(runs, key=_age):
        # Repeats are of one version if each has the digest that it has elsewhere.
        own = {repeat.request.repeat: digest_of(repeat) for repeat in repeats_of(run)}
        versions = known.setdefault(_setting(run), [])
        fitting = (i for i, old in enumerate(versions) if old | own == own | old)
        if (number := next(fitting, len(versions))) == len(versions):
            versions.append({})
        versions[number] |= own
        numbers[run] = number
    codes: dict[str, set[str]] = {}
    for run in runs:
        codes.setdefault(method_of(run), set()).add(code_of(run))
    # A change of code is a version of the whole method, and a change of files one of a single setting.
    families: dict[str, dict[tuple[str, int], list[Run]]] = {}
    of_code: dict[tuple[str, str], list[int]] = {}
    for run, number in numbers.items():
        if number not in (earlier := of_code.setdefault((_setting(run), code_of(run)), [])):
            earlier.append(number)
        family = method_of(run) if len(codes[method_of(run)]) > 1 else _setting(run)
        families.setdefault(family, {}).setdefault((code_of(run), earlier.index(number)), []).append(run)
    return {
        run: (numbers[run], _edition(run, i, len(family)))
        for family in families.values()
        for i, same in enumerate(family.values())
        for run in same
    }


def _edition(run: Run, position: int, count: int) -> str:
    if count < 2:
        return ""
    ends = {0: ", oldest", count - 1: ", newest"}
    words = ("older", "newer")[position] if count == 2 else f"version {position + 1}{ends.get(position, '')}"
    release = not run.identity and run.request.algo not in GIVEN and run.versions.get("bpmbench")
    return f"{words}, bpmbench {release}" if release else words


def mixed_rows(runs: Sequence[Run]) -> Iterator[tuple[Run, list[str]]]:
    """Each row that a name or repeats have joined from unlike things, and what differs in it."""
    rows: dict[str, list[Run]] = {}
    for run in runs:
        if not run.request.variation:
            rows.setdefault(row_of(run), []).append(run)
    for own in rows.values():
        each = [repeat for run in own for repeat in repeats_of(run)]
        # Estimates made elsewhere come in a file for each dataset, so only a change of one file counts.
        made = [run for run in each if run.request.algo not in GIVEN]
        known = [(run.request, run.identity.files) for run in each if run.identity]
        weights = {(r.repeat, *sorted(files.values())) for r, files in known if r.algo not in GIVEN}
        estimates = {item for r, files in known if r.algo == "external" for item in files.items()}
        settings = {_setting(run) if run in made else range_text(run.request) for run in each}
        differences = {
            "code": len({(run.request.algo, code_of(run)) for run in each}) > 1,
            "weights or other files": len(weights) > len({repeat for repeat, *_ in weights}),
            "versions of one file of estimates": len(estimates) > len(dict(estimates)),
            "settings": len(settings) > 1,
        }
        if found := [what for what, differs in differences.items() if differs]:
            yield own[0], found
