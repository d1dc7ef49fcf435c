"""Which runs stand for their methods, and which are variations of those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....metrics import Protocol, same_answer
from ...records.run import STUDIES, Run, counted, describe
from ...records.scoring import Scores
from ...records.table import Cell, Difference
from .comparison import BOTH
from .identity import code_of, identify, repeats_of, setting_of
from .naming import as_clean, run_labels
from .repeats import all_estimates, all_hits, scores_of
from .settings import (
    algo_settings,
    configuration,
    dataset_settings,
    degradation_text,
    differing,
    is_released_wei,
    range_text,
    typed_parameters,
)

SCORE_COLUMNS = [name for p in BOTH for name in (p.title, f"{p.title} change")]
MOVED = 0.01  # a tempo has moved if it changed by more than this share
DEGRADED_SECTIONS = 3  # with more degradations of a dataset than this, none gets a leaderboard of its own


@dataclass(frozen=True, eq=False)
class Variant:
    """A varied run, and the `plain` run of its `method` on the same tracks.

    Where a degraded run has no clean one, `plain` is None.
    """

    method: str
    run: Run
    plain: Run | None

    @property
    def variation(self) -> str:
        """The stage that is off, or the key that was moved."""
        return self.run.request.variation

    @cached_property
    def scores(self) -> Scores:
        return scores_of([run.predictions for run in repeats_of(self.run)])

    @cached_property
    def plain_scores(self) -> Scores:
        if self.plain is None:
            raise ValueError(f"{self.run.folder} has no plain run")
        return scores_of([run.predictions for run in repeats_of(self.plain)])

    @property
    def settings(self) -> dict[str, object]:
        """The parameters that are not the plain run's, by dotted key."""
        own = parameters(self.run)
        return {key: own.get(key) for key in _changed(self.run, self.plain or self.run)}

    @property
    def moved(self) -> int:
        """How many tempi moved by over 1%, or came or went. Of repeats, it is the mean."""
        return round((~same_answer(*self.estimates, MOVED)).sum(axis=1).mean())

    @property
    def estimates(self) -> tuple[np.ndarray, np.ndarray]:
        """The plain and the varied estimates, with a row for each repeat that both have, or else one row."""
        ours, plain = (
            [r.request.repeat for r in repeats_of(run)] for run in (self.run, self.plain or self.run)
        )
        pairs = [(plain.index(repeat), i) for i, repeat in enumerate(ours) if repeat in plain] or [(0, 0)]
        before, after = np.array(pairs).T
        return all_estimates(self.plain_scores)[before], all_estimates(self.scores)[after]

    def change(self, protocol: Protocol) -> Difference:
        return Difference.of(all_hits(self.scores, protocol), all_hits(self.plain_scores, protocol))

    @property
    def score_cells(self) -> list[Cell]:
        """The cells of SCORE_COLUMNS."""
        return [cell for p in BOTH for cell in (self.scores.rate(p), self.plain and self.change(p))]

    @property
    def plain_cells(self) -> list[Cell]:
        return [cell for p in BOTH for cell in (self.plain_scores.rate(p), None)]


@dataclass(frozen=True)
class Study:
    """One of the STUDIES on one set of tracks, which `title` names."""

    name: str
    title: str
    variants: list[Variant]

    @property
    def data(self) -> str:
        run = next((v.plain for v in self.variants if v.plain), self.variants[0].run)
        remark = run.about.remark.partition("degraded:")[0].strip(",; ")
        return describe(replace(run.about, name=self.title, remark=remark), len(run.predictions))

    @property
    def methods(self) -> dict[str, list[Variant]]:
        methods: dict[str, list[Variant]] = {}
        for variant in sorted(self.variants, key=lambda variant: variant.method):
            methods.setdefault(variant.method, []).append(variant)
        return methods

    @property
    def failures(self) -> str:
        """A sentence if any track failed: a stage that crashes must not pass for one that matters."""
        counts = np.array([variant.scores.count("failed") for variant in self.variants])
        if not counts.any():
            return ""
        return f" Tracks failed, and count as wrong, in {counted(int((counts > 0).sum()), 'run')}."


def parameters(run: Run) -> dict[str, object]:
    return algo_settings(run.request)


def value_text(value: object) -> str:
    """As it is typed on a command line."""
    if isinstance(value, bool) or value is None:
        return "null" if value is None else str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def separate(runs: Sequence[Run], notes: list[str]) -> tuple[list[Run], list[Study]]:
    """The runs that belong in leaderboards, and the studies that the others make up."""
    runs = identify(runs)
    plain = [run for run in runs if not run.request.variation and not run.request.degradation]
    standing, pairs = _without_twins(plain), {}
    for run in runs:
        request = run.request
        if request.degradation:
            key = (_data(run), "robustness")
            pairs.setdefault(key, []).append((run, _clean_run(run, plain)))
        elif request.variation and request.experiment in STUDIES and (own := _plain_run(run, plain)):
            pairs.setdefault((_data(run), request.experiment), []).append((run, own))
        elif request.variation:
            standing.append(run)
    if orphans := sum(bool(run.request.variation) for run in standing):
        notes.append(
            f"No plain run was found for {counted(orphans, 'varied run')}, ranked here among the others: "
            "give the experiment's whole folder."
        )
    standing += _degraded_to_rank(runs, notes)
    studies = [_study(name, own) for (_, name), own in pairs.items()]
    studies.sort(key=lambda s: (s.title, STUDIES.index(s.name), -len(s.variants[0].run.predictions)))
    return standing, _told_apart(studies)


def _without_twins(plain: list[Run]) -> list[Run]:
    """Each study has its own plain run of a method. Only the newest of them and their like is ranked."""
    kept = [run for run in plain if run.request.experiment not in STUDIES]
    for run in sorted((run for run in plain if run not in kept), key=lambda run: run.started):
        twins = [old for old in kept if _sameness(old) == _sameness(run)]
        if not twins:
            kept.append(run)
        elif (old := max(twins, key=lambda twin: twin.started)).started < run.started:
            # It still belongs in the tables of the paper whose experiment made the older one.
            kept[kept.index(old)] = replace(
                run, request=replace(run.request, experiment=old.request.experiment)
            )
    return sorted(kept, key=lambda run: run.started)


def _sameness(run: Run) -> tuple[str, ...]:
    return configuration(run.request), run.fingerprint, setting_of(run)


def _data(run: Run) -> str:
    """The same for runs of the same tracks, whatever a degradation did to their labels."""
    ids = hash(tuple(prediction.track.id for prediction in run.predictions))
    return repr([run.about.name, dataset_settings(run.request), ids])


def _changed(run: Run, plain: Run) -> list[str]:
    return differing([parameters(plain), parameters(run)])


def _nearest(run: Run, candidates: list[Run]) -> Run | None:
    """By preference one from the same sweep, then the most alike, then the newest."""
    return max(
        candidates,
        key=lambda plain: (
            plain.request.experiment == run.request.experiment,
            plain.folder.parent == run.folder.parent,
            -len(_changed(run, plain)),
            plain.started,
        ),
        default=None,
    )


def _plain_run(run: Run, plain: list[Run]) -> Run | None:
    def fits(other: Run) -> bool:
        ours, theirs = run.request, other.request
        if (ours.algo, range_text(ours), run.fingerprint) != (
            theirs.algo,
            range_text(theirs),
            other.fingerprint,
        ) or dataset_settings(ours) != dataset_settings(theirs):
            return False
        if code_of(run) != code_of(other):
            return False
        if ours.experiment == "sensitivity":
            return set(_changed(run, other)) <= {ours.variation}
        # Which keys a stage stands for is not recorded, so a run that a user has tuned cannot be trusted.
        return theirs.experiment in STUDIES or not (typed_parameters(theirs) or is_released_wei(other))

    return _nearest(run, list(filter(fits, plain)))


def _clean_run(run: Run, plain: list[Run]) -> Run | None:
    setting, data = setting_of(run), _data(run)
    return _nearest(run, [other for other in plain if setting_of(other) == setting and _data(other) == data])


def _degraded_to_rank(runs: Sequence[Run], notes: list[str]) -> list[Run]:
    """Those that a user asked for one by one, unless their leaderboards would flood the report."""
    datasets: dict[str, list[Run]] = {}
    for run in runs:
        if run.request.degradation and run.request.experiment not in STUDIES:
            datasets.setdefault(run.about.name, []).append(run)
    ranked = []
    for name, own in datasets.items():
        if (count := len({degradation_text(run.request) for run in own})) <= DEGRADED_SECTIONS:
            ranked += own
        else:
            notes.append(
                f"The {count} degradations of {name} are in its robustness table alone: for the leaderboard "
                "of one, report only its runs."
            )
    return ranked


def _study(name: str, pairs: list[tuple[Run, Run | None]]) -> Study:
    """Of a run and its repeat, the newer is used."""
    pairs = sorted(pairs, key=lambda pair: pair[0].started)
    newest = {
        (_sameness(run), name != "robustness" and run.request.variation): (run, plain) for run, plain in pairs
    }
    methods = {setting_of(plain or run): as_clean(plain or run) for run, plain in pairs}
    labels = dict(zip(methods, run_labels(list(methods.values())), strict=True))
    variants = [Variant(labels[setting_of(plain or run)], run, plain) for run, plain in newest.values()]
    return Study(name, pairs[0][0].about.name, variants)


def _told_apart(studies: list[Study]) -> list[Study]:
    """Of one study on several sets of a dataset's tracks, the largest keeps the dataset's name."""
    seen: Counter[tuple[str, str]] = Counter()
    named = []
    for study in studies:
        seen[key := (study.name, study.title)] += 1
        named.append(study if seen[key] == 1 else replace(study, title=f"{study.title} (set {seen[key]})"))
    return named


def ablation_rows(runs: Sequence[Run]) -> list[Variant]:
    """Each stage that these runs switch off, by dataset and method.

    A row has `method`, `variation` (the stage), `settings`, `moved`, `change(protocol)`, `scores` and
    `plain_scores`.
    """
    studies = [study for study in separate(runs, [])[1] if study.name == "ablation"]
    return [variant for study in studies for variants in study.methods.values() for variant in variants]
