"""What a terminal shows at the end of a sweep. It imports nothing slow."""

from collections.abc import Sequence

from ..records.run import Run
from ..records.table import Table
from .comparison import compare
from .leaderboard import merged_table
from .papers import experiment_tables


def sweep_tables(runs: Sequence[Run], notes: list[str]) -> list[Table]:
    comparisons = compare(runs, notes)
    return [*(table for c in comparisons for table in experiment_tables(c)), merged_table(comparisons)]
