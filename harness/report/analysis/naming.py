"""Short names for runs, made of what tells them apart."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

from ...records.run import Run
from .identity import Placed, code_of, placed
from .settings import (
    ESTIMATOR_KEYS,
    WRAPPERS,
    algo_settings,
    degradation_text,
    differing,
    is_released_wei,
    range_text,
    typed_parameters,
)

MOST_KEYS = 5  # that a run's name gives besides those that were typed for it


# What papers call the methods. Any other keeps the name of its config.
TITLES = {
    "alonso": "Alonso et al. 2004",
    "alonso_sp": "Alonso et al. 2004, SP",
    "alonso_no_sef": "Alonso et al. 2004, no SEF",
    "alonso_sp_no_sef": "Alonso et al. 2004, SP, no SEF",
    "tryfou": "Tryfou et al. 2011",
    "tryfou_simple": "Tryfou et al. 2011, simple",
    "dixon": "Dixon 1999",
    "nava": "Nava and Tanaka 2004",
    "wei": "Wei 2025",
    "wei_tuned": "Wei 2025, tuned",
    "scheirer": "Scheirer 1998",
    "scheirer_tuned": "Scheirer 1998, tuned",
    "librosa_beats": "librosa, beat tracker",
    "essentia": "Essentia, Percival 2014",
    "essentia_degara": "Essentia, Degara 2012",
}


class Name(str):
    """A run's label, which also knows the `run` and its `paper_name`, for LaTeX."""

    run: Run
    paper_name: str


def algo_today(run: Run) -> str:
    """The config that gives this run's answers today. Earlier releases had our tuning as the default."""
    old_scheirer = run.request.algo == "scheirer" and not run.identity
    return run.request.algo + "_tuned" * (old_scheirer or is_released_wei(run))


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


def as_clean(run: Run) -> Run:
    """For a label that names only the method, where something else says what it heard."""
    config = {**run.request.config, "tracks": None}
    return Placed.of(run, request=replace(run.request, degrade="none", config=config))


def listed(names: Sequence[str], most: int = 6) -> str:
    """As in a sentence: "a, b and c"."""
    if len(names) > most:
        return f"{names[0]} and {len(names) - 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def run_labels(runs: Sequence[Run]) -> list[str]:
    """The user's name for each run, or else its algorithm's, with what tells it from the others."""
    details = _details(runs)
    labels = [_with(_stem(run), own) for run, own in zip(runs, details, strict=True)]
    titles = [_paper_name(run, own) for run, own in zip(runs, details, strict=True)]
    names: list[str] = []
    for i, (run, label, title) in enumerate(zip(runs, labels, titles, strict=True)):
        if labels.count(label) > 1:
            label += f" #{labels[: i + 1].count(label)} [{run.folder.name}]"
        names.append(name := Name(label))
        name.run, name.paper_name = run, title if titles.count(title) == 1 else label
    return names


def _with(stem: str, details: Sequence[str]) -> str:
    return f"{stem} ({', '.join(details)})" if details else stem


def _stem(run: Run) -> str:
    request = run.request
    system = request.algo == "published" and request.config["algo"].get("system")
    return request.name or system or request.algo


def _paper_name(run: Run, details: list[str]) -> str:
    if run.request.name or run.credit:
        return _with(run.request.name or (run.credit.title if run.credit else ""), details)
    if run.request.algo in WRAPPERS and details and (parts := details[0].partition("="))[0] in ESTIMATOR_KEYS:
        return _with(parts[2], details[1:])  # a reader wants the estimator, not how it was called
    return _with(TITLES.get(algo_today(run), _stem(run)), details)


def _details(runs: Sequence[Run]) -> list[list[str]]:
    """The parameters that were overridden or that differ between the runs of one algorithm and code.

    A tempo range that was set and a degradation are always named, and a list of tracks where it differs.
    A name that the user gave stands alone, unless several runs have it.
    """
    configs = [algo_settings(run.request) for run in runs]
    families = [(_stem(run), code_of(run) * bool(placed(run).edition)) for run in runs]
    peers = {
        key: [c for c, own in zip(configs, families, strict=True) if own == key] for key in set(families)
    }
    differ = {key: differing(own) for key, own in peers.items()}
    typed = {key for run in runs for key in typed_parameters(run.request)}
    for family, keys in differ.items():
        if len(keys) > MOST_KEYS:  # as where each run has its own key
            shared = [key for key in keys if key not in typed and all(key in own for own in peers[family])]
            differ[family] = shared[:MOST_KEYS]
    subsets = [{"tracks": run.request.config.get("tracks")} for run in runs]
    stems = [stem for stem, _ in families]
    details = []
    for run, family, config, subset in zip(map(placed, runs), families, configs, subsets, strict=True):
        request = run.request
        shown = {*differ[family], *(() if request.name else typed_parameters(request))}
        if request.algo == "constant" and not request.name:
            shown.add("bpm")
        if config.get("column") and "path" not in differ[family]:
            shown.discard("path")  # the column names the estimator
        if request.algo == "function" and not _has_namesake(config, peers[family]):
            shown.discard("function")  # the digest of its code
        if request.algo == "published" and not request.name:
            shown.discard("system")
        parts = [
            *(settings_text(config, [key], peers[family]) for key in config if key in shown),
            range_text(request),
            settings_text(subset, differing(subsets), subsets),
            run.edition,
        ]
        alone = run.joined and stems.count(family[0]) == 1
        details.append(list(filter(None, [*(() if alone else parts), degradation_text(request)])))
    return details


def _has_namesake(config: Mapping[str, object], peers: Sequence[Mapping[str, object]]) -> bool:
    """Whether another Python function has the same name, as all lambdas do."""
    return len({peer.get("function") for peer in peers if peer.get("callable") == config.get("callable")}) > 1


def value_order(value: object) -> tuple[int, float, str]:
    """A sort key for parameter values: numbers by size, then the rest by name."""
    return (0, value, "") if isinstance(value, int | float) else (1, 0, str(value))
