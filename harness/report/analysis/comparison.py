"""Grouping runs so that every comparison is made on the same tracks with the same labels."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....datasets import About
from ....metrics import Protocol, best_constant
from ....metrics.accuracy import ACCURACY1, ACCURACY2
from ...records.prediction import Prediction
from ...records.run import Run, counted, describe
from ...records.scoring import Scores
from .identity import identify, repeats_of, row_of
from .naming import listed, run_labels, settings_text
from .repeats import scores_of
from .settings import dataset_settings, degradation_text, differing, label_version

BOTH = (ACCURACY1, ACCURACY2)


@dataclass(frozen=True)
class Entry:
    """One run, or the repeats of one, scored on a comparison's tracks."""

    label: str
    run: Run
    scores: Scores


@dataclass(frozen=True)
class Comparison:
    """`entries` are ranked, and all hold the same tracks in the same order.

    `stem` starts the names of its files, where the title does not.
    """

    title: str
    about: About
    entries: list[Entry]
    note: str = ""
    stem: str = ""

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
        name = re.sub(r" \((all )?\d+ tracks\)$|, (all )?\d+ tracks(?=\)$)", "", self.title)  # said below
        return describe(replace(self.about, name=name), len(self.reference))


def compare(runs: Sequence[Run], notes: list[str]) -> list[Comparison]:
    """For each dataset: all its runs on the tracks that they share, then each larger set of tracks.

    Each version of a dataset's labels is compared apart, and so is each degradation, after the clean audio.
    """
    datasets: dict[tuple[str, str, str], list[Run]] = {}
    for run in identify(runs):
        key = (run.about.name, run.request.dataset, degradation_text(run.request))
        datasets.setdefault(key, []).append(run)
    return [comparison for key in sorted(datasets) for comparison in _of_one_dataset(datasets[key], notes)]


def _of_one_dataset(runs: list[Run], notes: list[str]) -> list[Comparison]:
    name, groups = runs[0].about.name, _same_tracks(runs)
    if degradation := degradation_text(runs[0].request):
        name += f" with {degradation}"
    if len(groups) == 1:
        return [_comparison(name, runs)]
    versions: dict[str, list[Comparison]] = {}
    for comparison, group in zip(_titled(name, groups), groups, strict=True):
        versions.setdefault(label_version(group[0].request), []).append(comparison)
    methods = {frozenset(row_of(e.run) for c in own for e in c.entries) for own in versions.values()}
    if len(methods) > 1:
        notes.append(
            f"The runs on {name} use {len(versions)} versions of its labels, and each is ranked apart. "
            "To rank two methods together, run both with the same dataset.labels."
        )
    return [
        comparison
        for labels in sorted(versions)
        for detail in [f"labels={labels}, " * (len(versions) > 1)]
        for comparison in _with_shared(name, detail, versions[labels], notes)
    ]


def _titled(name: str, groups: list[list[Run]]) -> Iterator[Comparison]:
    """Each set of tracks, named by the settings that differ, or else by its size or its number."""
    settings = [dataset_settings(group[0].request) for group in groups]
    keys = [
        key
        for key in differing(settings)
        if key != "limit seed" or len({s.get(key) for s in settings} - {None}) > 1
    ]
    texts = [settings_text(own, keys, settings) for own in settings]
    sized = [
        ", ".join(filter(None, [text, _size(group[0])])) for text, group in zip(texts, groups, strict=True)
    ]
    for i, (group, text, size) in enumerate(zip(groups, texts, sized, strict=True), 1):
        numbered = text if texts.count(text) == 1 else f"{text} set {i}".strip()
        detail = size if numbered != text and sized.count(size) == 1 else numbered
        title, stem = (f"{name} ({words})" if words else name for words in (detail, numbered))
        yield replace(_comparison(title, group), stem=stem)


def _size(run: Run) -> str:
    return "all " * (len(run.predictions) == run.about.full_size) + counted(len(run.predictions), "track")


def _with_shared(name: str, detail: str, sets: list[Comparison], notes: list[str]) -> list[Comparison]:
    """Put a comparison of all the methods, on the tracks that they share, before the `sets` of tracks."""
    if len(sets) == 1:
        return sets
    runs = [[entry.run for entry in comparison.entries] for comparison in sets]
    # A method takes part with its largest run, so that a trial on a few tracks narrows nothing.
    by_size = sorted((run for own in runs for run in own), key=lambda r: (len(r.predictions), r.started))
    largest = list({row_of(run): run for run in by_size}.values())
    complete = [len(own[0].predictions) for own in runs if len(set(map(row_of, own))) == len(largest)]
    if len(ids := _shared(largest)) > max(complete, default=0):
        common = _on_shared(f"{name} ({detail}shared tracks)", largest, ids)
        return [common, *(own for own in sets if len(own.reference) > len(ids))]
    if _shared(by_size):
        notes.append(f"The runs on {name} differ in tracks or labels, so each set is ranked apart.")
        return sets
    why = _why_apart(by_size)
    notes.append(f"The {len(sets)} sets of runs on {name} share no track, so each is ranked apart. {why}")
    # Parts of a dataset that have nothing in common may each still lie within its whole.
    pairs = ((own, list({row_of(r): r for r in (*runs[0], *own)}.values())) for own in runs[1:])
    return sets + [
        _on_shared(f"{name} ({detail}shared tracks, set {i})", both, ids)
        for i, (own, both) in enumerate(pairs, 2)
        if len(both) > len(own) and (ids := _shared(both))
    ]


def _on_shared(title: str, runs: Sequence[Run], ids: Sequence[str]) -> Comparison:
    common = _comparison(title, runs, ids)
    sizes: dict[int, list[str]] = {}
    for entry in common.entries:
        sizes.setdefault(len(entry.run.predictions), []).append(entry.label)
    counts = "; ".join(f"{size} for {listed(sizes[size], 4)}" for size in sorted(sizes))
    note = (
        f"These runs differ in tracks or labels, so they are compared only on the "
        f"{counted(len(ids), 'track')} that all share with the same label. Their own tracks number {counts}."
    )
    if any(run.credit for run in runs):
        note += " A published system's score here is therefore not the one in its paper."
    about = replace(common.about, full_size=common.about.full_size or max(sizes))
    return replace(common, about=about, note=note)


def _why_apart(runs: Sequence[Run]) -> str:
    """Whether it is the names, the labels or the audio that differ, with an example and the cure."""
    by_id = [{prediction.track.id: prediction for prediction in run.predictions} for run in runs]
    common = [[own[name] for own in by_id] for name in by_id[0] if all(name in own for own in by_id)]
    if not common:
        first = next(iter(by_id[0]))
        other = next(next(iter(own)) for own in by_id if first not in own)
        return (
            f"No track has the same name in all of them: one set has {first}, and another has {other}. "
            "If the music is the same, repeat the runs with the same dataset settings, limit and tracks."
        )
    if same_label := [same for same in common if len({p.track.bpm for p in same}) == 1]:
        return (
            f"The names and labels agree, but the audio differs, as for {same_label[0][0].track.id}. "
            "Repeat the runs on one copy of the audio."
        )
    tempi = [f"{bpm:.10g}" for bpm in sorted({p.track.bpm for p in common[0]})]
    return (
        f"The names agree, but the labels differ: {common[0][0].track.id} has {listed(tempi)} BPM. "
        "Repeat the runs with the same labels."
    )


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


def _shared(runs: Sequence[Run]) -> list[str]:
    """The ids of the tracks that all runs have, with one tempo and one recording."""
    by_id = [{prediction.track.id: prediction for prediction in run.predictions} for run in runs]
    everywhere = ([own[name] for own in by_id] for name in by_id[0] if all(name in own for own in by_id))
    return [
        same[0].track.id for same in everywhere if len({p.track.bpm for p in same}) == 1 and _same_audio(same)
    ]


def _cut_to(runs: Sequence[Run], ids: Sequence[str]) -> list[list[Prediction]]:
    """Each run's predictions for these tracks. Beats count only where all were scored against the same."""
    by_id = [{prediction.track.id: prediction for prediction in run.predictions} for run in runs]
    kept: list[list[Prediction]] = [[] for _ in runs]
    for name in ids:
        same = [own[name] for own in by_id]
        changes: dict[str, Any] = {"track": same[0].track}
        if len({(p.track.beats, p.track.beat_span) for p in same}) > 1:
            changes["beat_scores"] = None
        if len({(p.track.downbeats, p.track.beat_span) for p in same}) > 1:
            changes["downbeat_scores"] = None
        for own, prediction in zip(kept, same, strict=True):
            own.append(replace(prediction, **changes))
    return kept


def _comparison(title: str, runs: Sequence[Run], ids: Sequence[str] | None = None) -> Comparison:
    """On the tracks `ids`, or else on all, which the runs must then have in the same order."""
    about, each = runs[-1].about, [repeat for run in runs for repeat in repeats_of(run)]
    kept = dict(zip(each, _cut_to(each, ids) if ids else (run.predictions for run in each), strict=True))
    entries = [
        Entry(label, run, scores_of([kept[repeat] for repeat in repeats_of(run)], about.genre_order))
        for label, run in zip(run_labels(runs), runs, strict=True)
    ]
    entries.sort(key=lambda e: (-e.scores.rate(ACCURACY1).hits, -e.scores.rate(ACCURACY2).hits, e.label))
    return Comparison(title, about, entries)


def floor_hits(comparison: Comparison, protocol: Protocol) -> np.ndarray:
    """The hits of always answering the one tempo with the best Accuracy1."""
    reference = comparison.reference
    return protocol.hits(reference, np.full_like(reference, best_constant(reference)))
