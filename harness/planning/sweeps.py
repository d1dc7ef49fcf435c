"""From the overrides of a sweep to its jobs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from ..errors import UsageError, warn
from ..records.run import STUDIES
from .composing import Compose, read_settings_at, written
from .rivals import with_published
from .studies import Study, Variation


@dataclass(frozen=True)
class Point:
    """One job of a sweep: its overrides, and the config that they give."""

    overrides: list[str]
    config: DictConfig


def points(
    whole: DictConfig, typed: Sequence[Override], compose: Compose, given: Mapping[str, object] = {}
) -> Iterator[Point]:
    """Every combination of the typed values and those that `whole`, the sweep's own config, lists.

    A study adds its variations after each. `given` holds objects that stand in for config groups.
    """
    jobs = ((point.overrides, point.config) for point in _combinations(whole, typed, compose, given))
    return (Point(*job) for job in with_published(jobs, compose, given))


def _combinations(
    whole: DictConfig, typed: Sequence[Override], compose: Compose, given: Mapping[str, object]
) -> Iterator[Point]:
    experiment = whole.hydra.runtime.choices.get("experiment")
    study = Study(experiment, whole, compose) if experiment in STUDIES else None
    preset = {key: value for key, value in (whole.hydra.sweeper.params or {}).items() if key not in given}
    chosen = {*preset, *given, *(override.key_or_group for override in typed)}
    if study and "algo" not in chosen:
        preset["algo"] = ",".join(study.methods())
    listed = OverridesParser.create().parse_overrides([f"{key}={value}" for key, value in preset.items()])
    axes = {override.get_key_element().lstrip("+"): _values(override) for override in (*listed, *typed)}
    left_out: set[str] = set()
    for combination in itertools.product(*axes.values()):
        yield (plain := Point(list(combination), compose(combination)))
        if study:
            for variation in study.variations(read_settings_at(plain.config, given)[0]):
                yield from _varied(plain, variation, compose, given, left_out)


def _varied(
    plain: Point, variation: Variation, compose: Compose, given: Mapping[str, object], left_out: set[str]
) -> Iterator[Point]:
    keys = {**variation.keys, "variation": variation.name}
    kept = [text for text in plain.overrides if text.lstrip("+").partition("=")[0] not in keys]
    # A user's YAML file need not list every field, so a key may have to be added.
    added = [f"{'++' * ('.' in key)}{key}={written(value)}" for key, value in keys.items()]
    point = Point(kept + added, compose(kept + added))
    try:
        read_settings_at(point.config, given)
    except UsageError as error:  # what is declared suits a method's defaults, and this may be a variant
        line = f"Left out: {' '.join(text.lstrip('+') for text in added[:-1])}, since {error}"
        if line not in left_out:
            left_out.add(line)
            warn(line)
    else:
        yield point


def _values(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [override.input_line or ""]
    if not override.is_discrete_sweep():
        raise UsageError(
            f"{override.input_line} has no end of values: list them, use range(start, stop, step), "
            "or search with hydra/sweeper=optuna"
        )
    if not (values := list(override.sweep_string_iterator())):
        raise UsageError(f"{override.input_line} has no values, so there is nothing to run: check it")
    return [f"{override.get_key_element()}={value}" for value in values]
