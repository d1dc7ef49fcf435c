"""Degraded runs in order, from mild to severe, and how many of their answers stay as they were."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....datasets.audio import distortions, retiming
from ....datasets.audio.degradation import Degradation
from ....metrics import same_answer
from ...records.table import Rate
from .naming import value_order
from .repeats import each_repeat
from .settings import degradation_text, differing
from .studies import Study, Variant, value_text

SAME = 0.04  # the tolerance within which an answer is still the clean one


@dataclass(frozen=True)
class Ladder:
    """One degradation, from mild to severe. A step is the values of `keys`, and its run of each method."""

    degrade: str
    keys: list[str]
    steps: list[tuple[list[str], dict[str, Variant]]]

    def setting(self, values: list[str]) -> str:
        return " ".join(f"{key}={value}" for key, value in zip(self.keys, values, strict=True))


def ladders(study: Study) -> list[Ladder]:
    kinds: dict[str, list[Variant]] = {}
    for variant in study.variants:
        kinds.setdefault(variant.run.request.degrade, []).append(variant)
    return [_ladder(degrade, kinds[degrade]) for degrade in sorted(kinds)]


def _ladder(degrade: str, variants: list[Variant]) -> Ladder:
    steps: dict[str, dict[str, Variant]] = {}
    fields: dict[str, dict[str, object]] = {}
    for variant in variants:
        config, text = variant.run.request.config, degradation_text(variant.run.request)
        steps.setdefault(text, {})[variant.method] = variant
        fields[text] = {k: v for k, v in config["degrade"].items() if k[0] != "_"} | {"seed": config["seed"]}
    target = str(variants[0].run.request.config["degrade"].get("_target_"))
    strength, values = _declared_strengths(target)
    own = list(fields.values())
    keys = [*filter(None, [strength, *(variant.variation for variant in variants)]), *differing(own)]
    keys = list(dict.fromkeys(keys)) or [key for key in own[0] if key != "seed"]
    order = sorted(
        steps,
        key=lambda text: [value_order(fields[text].get(key)) for key in keys],
        reverse=len(values) > 1 and values[0] > values[-1],
    )
    return Ladder(
        degrade, keys, [([value_text(fields[t].get(key)) for key in keys], steps[t]) for t in order]
    )


def _declared_strengths(target: str) -> tuple[str, tuple[float, ...]]:
    """Among our own classes and any that are loaded: a run folder must not make a report import anything."""
    ours = [value for module in (distortions, retiming) for value in vars(module).values()]
    for kind in (*ours, *Degradation.__subclasses__()):
        named = isinstance(kind, type) and kind.__name__ == target.rpartition(".")[2]
        if named and issubclass(kind, Degradation) and kind.STRENGTHS:
            return kind.STRENGTHS
    return "", ()


def unchanged(variant: Variant) -> Rate | None:
    """How often the answer is still the clean run's. A change of speed scales it as it does the label."""
    if variant.plain is None:
        return None
    clean, degraded = variant.plain_scores, variant.scores
    before, after = variant.estimates
    scale = degraded.reference / clean.reference if variant.run.request.degrade == "speed" else 1
    worked = np.all([[not p.outcome.error for p in own.predictions] for own in each_repeat(degraded)], axis=0)
    # A failure is a change, also where the clean run had no estimate either.
    return Rate.of(same_answer(before * scale, after, SAME) & (worked | np.isfinite(after)))


def clean_runs(study: Study) -> dict[str, Variant]:
    """For each method that has a clean run, a variant that holds it."""
    return {variant.method: variant for variant in study.variants if variant.plain}
