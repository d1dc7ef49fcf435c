"""Runs of one algorithm that differ in their parameters."""

from collections import Counter
from dataclasses import dataclass

from .comparison import Comparison, Entry
from .identity import code_of, method_of
from .naming import value_order
from .settings import WRAPPERS, algo_settings, differing, range_text


@dataclass(frozen=True)
class Sweep:
    """`algo` is the method's name. `points` holds the values of `keys` for each of `entries`, in order."""

    algo: str
    keys: list[str]
    points: list[tuple[object, ...]]
    entries: list[Entry]


def find_sweeps(comparison: Comparison) -> list[Sweep]:
    sweeps = []
    own = [entry for entry in comparison.entries if entry.run.request.algo not in WRAPPERS]
    for algo in sorted({method_of(entry.run) for entry in own}):
        entries = [entry for entry in own if method_of(entry.run) == algo]
        # Runs of different code are different methods, so only the code with the most settings is a sweep.
        [(code, _)] = Counter(code_of(entry.run) for entry in entries).most_common(1)
        entries = [entry for entry in entries if code_of(entry.run) == code]
        configs = [algo_settings(entry.run.request) for entry in entries]
        if differing(configs):
            for config, entry in zip(configs, entries, strict=True):
                config["tempo_range"] = range_text(entry.run.request) or "own"
            keys = differing(configs)
            points = [tuple(config.get(key) for key in keys) for config in configs]
            order = sorted(range(len(points)), key=lambda i: [value_order(value) for value in points[i]])
            sweeps.append(Sweep(algo, keys, [points[i] for i in order], [entries[i] for i in order]))
    return sweeps
