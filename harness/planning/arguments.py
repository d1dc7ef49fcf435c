"""From the arguments of `evaluate` to jobs: names become overrides, and objects stand in for groups."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import resources
from pathlib import Path, PurePath
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf, open_dict

from ...algorithms import Estimator
from ...algorithms.peers.function import PythonFunction
from ...datasets import Dataset
from ...datasets.audio.degradation import Degradation
from ..cache.shipping import attributes, describe, digest, is_ours
from ..errors import UsageError
from .composing import CONFIG_MODULE, composer, place, read_job, resolved, written
from .config import plain, schema
from .given import Given
from .placeholders import PLACEHOLDER
from .plan import Job
from .sweeps import Point, points

KINDS = {
    "algo": ((Estimator, Given), "a name, an Estimator such as Alonso(), or f(samples, sample_rate)"),
    "dataset": ((Dataset,), "a name, or a Dataset such as Folder(path)"),
    "degrade": ((Degradation,), "a name or a Degradation"),
}


@dataclass(frozen=True)
class _Named:
    """An object with its name in a run's record, and the overrides that describe it."""

    value: object
    name: str
    overrides: list[str]
    repeatable: bool


def jobs_of(
    groups: Mapping[str, Sequence[object]],
    keys: Mapping[str, object],
    sweep: bool,
    config_dir: str | Path | None,
) -> list[Job]:
    """A job for each combination of `groups`, or with an experiment in `keys`, each of its jobs."""
    common = [f"{_prefix(key)}{key}={_written_key(key, value)}" for key, value in keys.items()]
    jobs: list[Job] = []
    with composer(config_dir) as compose:
        whole = (
            compose([text for text in common if not text.startswith(("++", "repeat="))]) if sweep else None
        )
        if whole:
            resolved(whole, "hydra.sweep.dir")  # once, so that every job gets the same time and suffix
        for combination in itertools.product(*groups.values()):
            chosen = dict(zip(groups, combination, strict=True))
            named = {group: _named(group, v) for group, v in chosen.items() if not isinstance(v, str)}
            given = {group: own.value for group, own in named.items()}
            overrides = [f"~{g}" if g in given else f"{g}={written(v)}" for g, v in chosen.items()]
            overrides += [*_with_placeholders(given.get("algo"), keys), *common]
            found = (
                points(whole, OverridesParser.create().parse_overrides(overrides), compose, given)
                if whole
                else [Point(overrides, compose(overrides))]
            )
            for point in found:
                with open_dict(choices := point.config.hydra.runtime.choices):
                    choices.update({group: own.name for group, own in named.items()})
                if whole:
                    OmegaConf.copy_cache(whole, point.config)
                place(point.config, len(jobs) if sweep else None)
                jobs.append(_with_names(read_job(point.config, given), named))
    return jobs


def _written_key(key: str, value: object) -> str:
    return ",".join(map(written, value)) if key == "repeat" and isinstance(value, list) else written(value)


def _prefix(key: str) -> str:
    """An object has no keys in the config, and a user's YAML file need not list every field."""
    return "++" if key.startswith(tuple(f"{group}." for group in KINDS)) else "+" * (key == "experiment")


def _with_placeholders(algo: object, keys: Mapping[str, object]) -> Iterator[str]:
    """An object's fields that hold `${fold}` or `${repeat}`, as overrides, so that Hydra fills them in."""
    for name, value in attributes(algo).items() if algo else ():
        texts = value if isinstance(value, list | tuple) else [value]
        if any(isinstance(text, str | PurePath) and PLACEHOLDER.search(str(text)) for text in texts):
            if not dataclasses.is_dataclass(algo):
                raise UsageError(f"{value} can only be filled in if {type(algo).__name__} is a dataclass")
            if f"algo.{name}" not in keys:
                yield f"++algo.{name}={written(value)}"


def _with_names(job: Job, named: Mapping[str, _Named]) -> Job:
    typed = [text for text in job.request.overrides if text[1:] not in named]
    overrides = list(dict.fromkeys([text for own in named.values() for text in own.overrides] + typed))
    if isinstance(algo := job.settings.algo, PythonFunction):
        # Two lambdas have one name, and a report must not take one for a repeat of the other.
        code = digest(describe(algo.function, set()))[:8]
        job.request.config["algo"] |= {"callable": algo.name, "function": code}
    repeatable = all(own.repeatable for own in named.values())
    return replace(job, request=replace(job.request, overrides=overrides, repeatable=repeatable))


def _named(group: str, value: Any) -> _Named:
    kinds, expected = KINDS[group]
    if group == "algo" and callable(value) and not isinstance(value, (type, *kinds)):
        function = PythonFunction(value)
        return _Named(function, "function", [f"algo.callable={written(function.name)}"], False)
    if not isinstance(value, kinds):
        raise UsageError(f"{group} must be {expected}, not {value!r:.80}")
    cls, ours = type(value), dict(_choices_by_class(group))
    if not (is_ours(cls) and cls.__name__ in ours):
        name = cls.__name__.lower()  # under one of our names, it would get into that paper's tables
        return _Named(value, f"own_{name}" if name in ours.values() else name, [], False)
    changes = [f"{key}={written(new)}" for key, new in _changes(schema(cls), plain(value), group)]
    return _Named(value, ours[cls.__name__], [f"{group}={ours[cls.__name__]}", *changes], True)


def _choices_by_class(group: str) -> Iterator[tuple[str, str]]:
    """Each of our classes with the YAML file that gives it unchanged."""
    for file in (resources.files(CONFIG_MODULE) / group).iterdir():
        if file.name.endswith(".yaml"):
            content = yaml.safe_load(file.read_text(encoding="utf-8"))
            if group != "algo" or list(content) == ["defaults"]:
                yield (
                    content["defaults"][0].partition("@")[0].rpartition("/")[2],
                    file.name.removesuffix(".yaml"),
                )


def _changes(
    defaults: Mapping[str, Any], values: Mapping[str, Any], prefix: str
) -> Iterator[tuple[str, object]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _changes(defaults[key], value, f"{prefix}.{key}")
        elif value != defaults.get(key, dataclasses.MISSING):
            yield f"{prefix}.{key}", value
