"""Grouping runs so that every comparison is made on the same tracks with the same labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....datasets import About
from ....metrics import Protocol, best_constant
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.prediction import Prediction
from ...records.run import Run, counted, describe
from ...records.scoring import Scores
from .discovery import dataset_settings
from .naming import degradation_text, differing, run_labels, setting_of, settings_text

BOTH = (ACCURACY1, ACCURACY2)


@dataclass(frozen=True)
class Entry:
    """One run, scored on a comparison's tracks."""

    label: str
    run: Run
    scores: Scores


@dataclass(frozen=True)
class Comparison:
    """`entries` are ranked, and all hold the same tracks in the same order."""

    title: str
    about: About
    entries: list[Entry]
    note: str = ""

    @property
    def first(self) -> Scores:
        """For what all entries share: the references and the genres."""
        return self.entries[0].scores

    @property
    def reference(self) -> np.ndarray:
        return self.first.reference

    @property
    def degraded(self) -> bool:
        return bool(self.entries[0].run.request.degradation)

    @property
    def data(self) -> str:
        return describe(replace(self.about, name=self.title), len(self.reference))


def compare(runs: Sequence[Run], notes: list[str]) -> list[Comparison]:
    """For each dataset: all its runs on the tracks that they share, then each larger set of tracks.

    Each degradation of a dataset is compared apart, after the clean audio.
    """
    datasets: dict[tuple[str, str, str], list[Run]] = {}
    for run in runs:
        key = (run.about.name, run.request.dataset, degradation_text(run.request))
        datasets.setdefault(key, []).append(run)
    return [comparison for key in sorted(datasets) for comparison in _of_one_dataset(datasets[key], notes)]


def _of_one_dataset(runs: list[Run], notes: list[str]) -> list[Comparison]:
    name, groups = runs[0].about.name, _same_tracks(runs)
    if degradation := degradation_text(runs[0].request):
        name += f" with {degradation}"
    if len(groups) == 1:
        return [_comparison(name, runs, [run.predictions for run in runs])]
    settings = [dataset_settings(group[0].request) for group in groups]
    keys = [
        key
        for key in differing(settings)
        if key != "limit seed" or len({s.get(key) for s in settings} - {None}) > 1
    ]
    texts = [settings_text(own, keys, settings) for own in settings]
    comparisons = []
    for i, (group, text) in enumerate(zip(groups, texts, strict=True), 1):
        detail = text if texts.count(text) == 1 else f"{text} set {i}".strip()
        title = f"{name} ({detail})" if detail else name
        comparisons.append(_comparison(title, group, [run.predictions for run in group]))
    newest = list({setting_of(run): run for run in runs}.values())
    shared = _shared(runs)
    if not shared[0]:
        notes.append(
            f"The {len(groups)} sets of runs on {name} share no track with the same label and "
            "audio, so each stands alone."
        )
    elif not any({*map(setting_of, group)} == {*map(setting_of, runs)} for group in groups):
        common = _comparison(f"{name} (shared tracks)", newest, [shared[runs.index(run)] for run in newest])
        sizes = ", ".join(f"{entry.label} {len(entry.run.predictions)}" for entry in common.entries)
        note = (
            f"These runs differ in tracks or labels, so they are compared only on the "
            f"{counted(len(shared[0]), 'track')} that all share with the same label. "
            f"Their own counts: {sizes}."
        )
        about = replace(
            common.about, full_size=common.about.full_size or max(len(r.predictions) for r in runs)
        )
        larger = [comparison for comparison in comparisons if len(comparison.reference) > len(shared[0])]
        return [replace(common, about=about, note=note), *larger]
    else:
        notes.append(f"The runs on {name} differ in tracks or labels, so each set is ranked apart.")
    return comparisons


def _same_tracks(runs: Sequence[Run]) -> list[list[Run]]:
    # With each group goes one prediction a track, which has an audio digest if any of its runs has.
    groups: list[tuple[list[Run], list[Prediction]]] = []
    for run in runs:
        for group, known in groups:
            if group[0].fingerprint != run.fingerprint:
                continue
            pairs = list(zip(known, run.predictions, strict=True))
            if all(map(_same_audio, pairs)):
                group.append(run)
                known[:] = [old if old.outcome.audio_digest else new for old, new in pairs]
                break
        else:
            groups.append(([run], list(run.predictions)))
    return sorted((group for group, _ in groups), key=lambda group: -len(group[0].predictions))


def _same_audio(predictions: Sequence[Prediction]) -> bool:
    """As far as is known: estimates made elsewhere, and failed tracks, have no digest."""
    return len({prediction.outcome.audio_digest for prediction in predictions} - {""}) <= 1


def _shared(runs: Sequence[Run]) -> list[list[Prediction]]:
    """Each run's predictions for the tracks that all have, with one tempo and one recording."""
    by_id = [{prediction.track.id: prediction for prediction in run.predictions} for run in runs]
    shared: list[list[Prediction]] = [[] for _ in runs]
    for track_id, first in by_id[0].items():
        same = [own[track_id] for own in by_id if track_id in own]
        if len(same) == len(runs) and len({p.track.bpm for p in same}) == 1 and _same_audio(same):
            one_set_of_beats = len({p.track.beats for p in same}) == 1
            for own, p in zip(shared, same, strict=True):
                own.append(Prediction(first.track, p.outcome, p.beat_scores if one_set_of_beats else None))
    return shared


def _comparison(title: str, runs: Sequence[Run], predictions: Sequence[Sequence[Prediction]]) -> Comparison:
    about = runs[-1].about
    entries = [
        Entry(label, run, Scores(own, about.genre_order))
        for label, run, own in zip(run_labels(runs), runs, predictions, strict=True)
    ]
    entries.sort(key=lambda e: (-e.scores.rate(ACCURACY1).hits, -e.scores.rate(ACCURACY2).hits, e.label))
    return Comparison(title, about, entries)


def floor_hits(comparison: Comparison, protocol: Protocol) -> np.ndarray:
    """The hits of always answering the one tempo with the best Accuracy1."""
    reference = comparison.reference
    return protocol.hits(reference, np.full_like(reference, best_constant(reference)))
