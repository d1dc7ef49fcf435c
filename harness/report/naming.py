"""Short names for runs, made of what tells them apart."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath

from ..records.run import Run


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


def run_labels(runs: Sequence[Run]) -> list[str]:
    """The algorithm's name, with the parameters that were overridden or that differ between its runs."""
    labels = []
    for run in runs:
        name, config = run.request.algo, flat(run.request.config["algo"])
        peers = [flat(other.request.config["algo"]) for other in runs if other.request.algo == name]
        typed = {text.lstrip("+").partition("=")[0] for text in run.request.overrides}
        shown = {*differing(peers), *(key for key in config if f"algo.{key}" in typed)}
        if name == "constant":
            shown.add("bpm")
        if config.get("column") and "path" not in differing(peers):
            shown.discard("path")  # the column names the estimator
        text = settings_text(config, [key for key in config if key in shown], peers)
        labels.append(f"{name} ({text})" if text else name)
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} #{labels[: i + 1].count(label)} [{run.folder.name}]"
        for i, (label, run) in enumerate(zip(labels, runs, strict=True))
    ]


def value_order(value: object) -> tuple[int, float, str]:
    """A sort key for parameter values: numbers by size, then the rest by name."""
    return (0, value, "") if isinstance(value, int | float) else (1, 0, str(value))
