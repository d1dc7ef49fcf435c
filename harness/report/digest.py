"""What a terminal shows at the end of a sweep. It imports nothing slow."""

from collections.abc import Sequence

from ..records.run import STUDIES, Run
from ..records.table import Table
from .comparison import compare
from .experiments import separate, study_digest
from .leaderboard import merged_table
from .papers import experiment_tables


def sweep_tables(runs: Sequence[Run], notes: list[str]) -> list[Table]:
    """The papers' tables and a ranking of the runs, and a short table for each study in place of its runs."""
    standing, studies = separate(runs, notes)
    if studies:
        standing = [run for run in standing if run.request.experiment not in STUDIES or run.request.variation]
    comparisons = compare(standing, notes)
    tables = [table for comparison in comparisons for table in experiment_tables(comparison)]
    if comparisons:
        tables.append(merged_table(comparisons))
    return [*tables, *map(study_digest, studies)]
