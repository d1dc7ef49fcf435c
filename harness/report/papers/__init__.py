"""Each paper's own tables under its own scoring rule, beside the published figures."""

from ....compat import serve_old_paths
from ...records.table import Table
from ..comparison import Comparison
from .alonso import alonso_tables
from .dixon import dixon_tables
from .nava import nava_tables
from .tryfou import tryfou_tables
from .wei import wei_tables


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

serve_old_paths(__name__)
