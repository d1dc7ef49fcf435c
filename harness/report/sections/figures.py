"""The figures that every dataset has."""

from collections.abc import Iterator

from ..analysis.comparison import Comparison
from .blocks import Beside, Block, Chart, Material, Part

KINDS = ("estimates", "tolerance", "octave_errors", "tempo_ranges", "time")


def blocks(comparison: Comparison, material: Material) -> Iterator[Block]:
    kinds = KINDS[:2] if material.summary else KINDS
    yield Part("Figures", [Beside([Chart(kind, (comparison,)) for kind in kinds])])
