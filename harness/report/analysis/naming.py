"""Short names for runs, made of what tells them apart."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from ...records.run import Request, Run

# Each of these stands for whichever estimator its parameters name.
WRAPPERS = ("external", "function", "command")
ESTIMATOR_KEYS = ("path", "column", "callable", "function", "command")
MOST_KEYS = 5  # that a run's name gives besides those that were typed for it


def flat(config: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """Nested keys joined with dots."""
    values: dict[str, object] = {}
    for key, value in config.items():
        values |= flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value}
    return values


def differing(configs: Sequence[Mapping[str, object]]) -> list[str]:
    keys = dict.fromkeys(key for config in configs for key in config)
    return [key for key in keys if len({repr(config.get(key)) for config in configs}) > 1]


def settings_text(
    config: Mapping[str, object], keys: Sequence[str], peers: Sequence[Mapping[str, object]]
) -> str:
    """`key=value` for each of `keys` that is set, each as short as stays unambiguous among `peers`."""
    last = Counter(key.rpartition(".")[2] for key in config)
    return ", ".join(
        f"{short if last[short := key.rpartition('.')[2]] == 1 else key}="
        + _value_text(config[key], [peer.get(key) for peer in peers])
        for key in keys
        if config.get(key) is not None
    )


def _value_text(value: object, peers: Sequence[object]) -> str:
    if isinstance(value, str) and (path := PureWindowsPath(value)).root:  # it splits either kind of path
        others = [PureWindowsPath(peer).parts for peer in peers if isinstance(peer, str) and peer != value]
        depths = range(1, len(path.parts))
        depth = next((d for d in depths if all(other[-d:] != path.parts[-d:] for other in others)), 0)
        return "/".join(path.parts[-depth:]) if depth else value
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def typed_parameters(request: Request) -> set[str]:
    """The algorithm's keys that were overridden."""
    keys = (text.lstrip("+").partition("=")[0] for text in request.overrides)
    return {key.removeprefix("algo.") for key in keys if key.startswith("algo.")}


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


def method_of(run: Run) -> str:
    """What all settings of one method share."""
    config = run.request.config["algo"]
    named = [str(config[key]) for key in ESTIMATOR_KEYS if run.request.algo in WRAPPERS and config.get(key)]
    return " ".join([run.request.algo, *named])


def setting_of(run: Run) -> str:
    """The same for two runs that would give any audio the same answer."""
    config = run.request.config
    return json.dumps(
        [run.request.algo, config["algo"], range_text(run.request), is_released_wei(run)], sort_keys=True
    )


def as_clean(run: Run) -> Run:
    """For a label that names only the method, where something else says what it heard."""
    config = {**run.request.config, "tracks": None}
    return replace(run, request=replace(run.request, degrade="none", config=config))


def listed(names: Sequence[str], most: int = 6) -> str:
    """As in a sentence: "a, b and c"."""
    if len(names) > most:
        return f"{names[0]} and {len(names) - 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def run_labels(runs: Sequence[Run]) -> list[str]:
    """The algorithm's name, with the parameters that were overridden or that differ between its runs.

    A tempo range that was set and a degradation are always named, and a list of tracks where it differs.
    """
    configs = [flat(run.request.config["algo"]) for run in runs]
    both_weis = {is_released_wei(run) for run in runs if run.request.algo == "wei"} == {True, False}
    names = ["wei, released" if both_weis and is_released_wei(run) else run.request.algo for run in runs]
    peers = {name: [c for c, own in zip(configs, names, strict=True) if own == name] for name in set(names)}
    differ = {name: differing(own) for name, own in peers.items()}
    typed = {key for run in runs for key in typed_parameters(run.request)}
    for name, keys in differ.items():
        if len(keys) > MOST_KEYS:  # as between two versions of a method, or where each run has its own key
            shared = [key for key in keys if key not in typed and all(key in own for own in peers[name])]
            differ[name] = shared[:MOST_KEYS]
    subsets = [{"tracks": run.request.config.get("tracks")} for run in runs]
    labels = []
    for run, name, config, subset in zip(runs, names, configs, subsets, strict=True):
        shown = {*differ[name], *typed_parameters(run.request)}
        if name == "constant":
            shown.add("bpm")
        if config.get("column") and "path" not in differ[name]:
            shown.discard("path")  # the column names the estimator
        if name == "function" and not _has_namesake(config, peers[name]):
            shown.discard("function")  # the digest of its code
        parts = [
            settings_text(config, [key for key in config if key in shown], peers[name]),
            range_text(run.request),
            settings_text(subset, differing(subsets), subsets),
            degradation_text(run.request),
        ]
        labels.append(f"{name} ({text})" if (text := ", ".join(filter(None, parts))) else name)
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} #{labels[: i + 1].count(label)} [{run.folder.name}]"
        for i, (label, run) in enumerate(zip(labels, runs, strict=True))
    ]


def _has_namesake(config: Mapping[str, object], peers: Sequence[Mapping[str, object]]) -> bool:
    """Whether another Python function has the same name, as all lambdas do."""
    return len({peer.get("function") for peer in peers if peer.get("callable") == config.get("callable")}) > 1


def value_order(value: object) -> tuple[int, float, str]:
    """A sort key for parameter values: numbers by size, then the rest by name."""
    return (0, value, "") if isinstance(value, int | float) else (1, 0, str(value))
