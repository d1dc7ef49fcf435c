"""Each paper's own tables under its own scoring rule, beside the published figures."""

from collections.abc import Iterator

from ....records.summary import make_up_table
from ....records.table import Table
from ...analysis.comparison import Comparison
from ..blocks import Block, Material, Part
from .alonso import alonso_tables
from .contest import contest_tables
from .dixon import dixon_tables
from .nava import nava_tables
from .tryfou import tryfou_tables
from .wei import wei_tables


def blocks(comparison: Comparison, _: Material) -> Iterator[Block]:
    tables = experiment_tables(comparison) + contest_tables(comparison)
    if comparison.about.alonso_style and all(table.name != "alonso_table_1" for table in tables):
        tables.insert(0, make_up_table(comparison.first, comparison.data))
    if tables:
        yield Part("Beside the published figures", tables)


def experiment_tables(comparison: Comparison) -> list[Table]:
    """The tables of each experiment to which one of the runs belongs."""
    asked = {entry.run.request.experiment for entry in comparison.entries}
    return [table for name, tables in EXPERIMENTS.items() if name in asked for table in tables(comparison)]


EXPERIMENTS = {
    "alonso_2004": alonso_tables,
    "tryfou_2011": tryfou_tables,
    "dixon_1999": dixon_tables,
    "nava_2004": nava_tables,
    "wei_2025": wei_tables,
}
