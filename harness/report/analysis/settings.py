"""Which parts of a run's config decide its method, its tracks and its audio."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from ...records.run import Request, Run

# Each of these stands for whichever estimator its parameters name.
WRAPPERS = ("external", "function", "command", "published")
ESTIMATOR_KEYS = ("path", "column", "callable", "function", "command", "system")
# How data or a result got here makes no difference to a run.
FETCHING_KEYS = ("download", "url", "store", "archives", "depends_on")


def flat(config: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """Nested keys joined with dots."""
    values: dict[str, object] = {}
    for key, value in config.items():
        values |= flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return values


def differing(configs: Sequence[Mapping[str, object]]) -> list[str]:
    keys = dict.fromkeys(key for config in configs for key in config)
    return [key for key in keys if len({repr(config.get(key)) for config in configs}) > 1]


def typed_parameters(request: Request, group: str = "algo") -> set[str]:
    """The keys of the algorithm, or of another group, that were overridden."""
    keys = (text.lstrip("+").partition("=")[0] for text in request.overrides)
    return {key.removeprefix(f"{group}.") for key in keys if key.startswith(f"{group}.")}


def range_text(request: Request) -> str:
    """The tempo range, if one was set."""
    bounds = request.config.get("tempo_range")
    return f"{bounds[0]:g}-{bounds[1]:g} BPM" if bounds else ""


def degradation_text(request: Request) -> str:
    """All that decides the degraded audio; empty for clean audio."""
    seed = request.config["seed"]
    return request.degradation and request.degradation + f" seed={seed}" * bool(seed)


def is_released_wei(run: Run) -> bool:
    """`wei` in a folder of format 1, the only kind with an empty `degrade`, is today's `wei_tuned`."""
    return run.request.algo == "wei" and run.request.config.get("degrade") == {}


def _deciding(config: Mapping[str, object]) -> dict[str, object]:
    """Our own classes count by their names, since their modules move between releases."""
    values = {key: value for key, value in config.items() if key not in FETCHING_KEYS}
    if str(target := values.get("_target_")).startswith("bpmbench."):
        values["_target_"] = str(target).rpartition(".")[2]
    return {key: value for key, value in flat(values).items() if value is not None}


def algo_settings(request: Request) -> dict[str, object]:
    """The method's parameters that are set, by dotted key."""
    return _deciding(request.config["algo"])


def dataset_settings(request: Request) -> dict[str, object]:
    """What decides a run's tracks and labels."""
    config = request.config
    sample = {"limit": config["limit"], "limit seed": config["seed"]} if config["limit"] else {}
    lists = {key: config[key] for key in ("tracks", "folds") if config.get(key)}
    return _deciding(config["dataset"]) | sample | lists


def label_version(request: Request) -> str:
    """The name of the labels that a run was scored against."""
    config = request.config["dataset"]
    folder = config.get("label_root") and PureWindowsPath(config["label_root"]).name  # either kind of path
    return " from ".join(filter(None, [str(config.get("labels") or "original"), folder]))


def configuration(request: Request) -> str:
    """The same for a run and for any later run of the same command."""
    method = [request.algo, algo_settings(request), range_text(request), request.name, request.repeat]
    data = [request.dataset, dataset_settings(request), degradation_text(request)]
    return json.dumps([*method, *data], sort_keys=True)


def with_later_keys(request: Request, later: Iterable[Request], groups: Sequence[str]) -> Request:
    """Give a request of an earlier release the keys that `groups` have gained since, at their defaults.

    A default is what one of the `later` requests has without having asked for it.
    """
    config = dict(request.config)
    for other in sorted(later, key=lambda other: bool(other.experiment)):  # an experiment sets keys too
        for group in groups:
            if getattr(other, group) == getattr(request, group):
                config[group] = _filled(config[group], other.config[group], typed_parameters(other, group))
    return replace(request, config=config)


def _filled(old: Mapping[str, Any], new: Mapping[str, Any], typed: set[str], at: str = "") -> dict[str, Any]:
    filled = dict(old)
    for key, value in new.items():
        if isinstance(value, Mapping) and isinstance(own := old.get(key, {}), Mapping):
            filled[key] = _filled(own, value, typed, f"{at}{key}.")
        elif at + key not in typed:
            filled.setdefault(key, value)
    return filled
