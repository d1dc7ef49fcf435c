"""Runs of one algorithm that differ in their parameters."""

from dataclasses import dataclass

from .comparison import Comparison, Entry
from .naming import WRAPPERS, differing, flat, is_released_wei, range_text, value_order


@dataclass(frozen=True)
class Sweep:
    """`points` holds the values of `keys` for each of `entries`, in rising order."""

    algo: str
    keys: list[str]
    points: list[tuple[object, ...]]
    entries: list[Entry]


def find_sweeps(comparison: Comparison) -> list[Sweep]:
    sweeps = []
    for algo in sorted({entry.run.request.algo for entry in comparison.entries} - {*WRAPPERS}):
        entries = [entry for entry in comparison.entries if entry.run.request.algo == algo]
        entries = [entry for entry in entries if not is_released_wei(entry.run)] or entries
        configs = [flat(entry.run.request.config["algo"]) for entry in entries]
        if differing(configs):
            for config, entry in zip(configs, entries, strict=True):
                config["tempo_range"] = range_text(entry.run.request) or "own"
            keys = differing(configs)
            points = [tuple(config.get(key) for key in keys) for config in configs]
            order = sorted(range(len(points)), key=lambda i: [value_order(value) for value in points[i]])
            sweeps.append(Sweep(algo, keys, [points[i] for i in order], [entries[i] for i in order]))
    return sweeps
