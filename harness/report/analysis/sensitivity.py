"""The span of a method's accuracy over the values that were tried for its parameters."""

from __future__ import annotations

from dataclasses import dataclass

from ....metrics import Protocol
from ...records.table import Cell, Number
from .comparison import BOTH
from .naming import value_order
from .studies import Study, Variant, parameters


@dataclass(frozen=True)
class Choices:
    """Runs of one method that each move one value."""

    variants: list[Variant]

    def plain(self, protocol: Protocol) -> float:
        return self.variants[0].plain_scores.rate(protocol).value

    def span(self, protocol: Protocol) -> tuple[float, float]:
        """The lowest and the highest accuracy, the plain run's among them."""
        values = [self.plain(protocol), *(variant.scores.rate(protocol).value for variant in self.variants)]
        return min(values), max(values)

    @property
    def span_cells(self) -> list[Cell]:
        return [Number(100 * end, 2) for protocol in BOTH for end in self.span(protocol)]

    @property
    def effect(self) -> float:
        """The wider of the spans of Accuracy1 and Accuracy2, in points."""
        return round(100 * max(high - low for low, high in map(self.span, BOTH)), 9)

    @property
    def ranked(self) -> dict[str, Choices]:
        """The runs of each parameter, by falling effect, and then by the tempi that they move."""
        keys: dict[str, Choices] = {}
        for variant in sorted(self.variants, key=lambda v: value_order(parameters(v.run).get(v.variation))):
            keys.setdefault(variant.variation, Choices([])).variants.append(variant)
        order = sorted(keys, key=lambda k: (-keys[k].effect, -sum(v.moved for v in keys[k].variants), k))
        return {key: keys[key] for key in order}


def choices_by_method(study: Study) -> dict[str, Choices]:
    """The best method first."""
    methods = {method: Choices(variants) for method, variants in study.methods.items()}
    return dict(sorted(methods.items(), key=lambda item: [-item[1].plain(p) for p in BOTH]))
