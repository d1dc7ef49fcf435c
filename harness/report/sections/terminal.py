"""What a terminal shows at the end of a sweep. It imports nothing slow."""

from collections.abc import Sequence

from ....metrics.accuracy import ACCURACY1, ACCURACY2, ACCURACY3
from ...records.run import STUDIES, Run
from ...records.table import Cell, Table
from ..analysis.comparison import Comparison, compare
from ..analysis.studies import Study, separate
from .ablation import ablation_digest
from .leaderboard import RANKING
from .papers import experiment_tables
from .sensitivity import sensitivity_digest
from .studies import study_tables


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


def merged_table(comparisons: Sequence[Comparison]) -> Table:
    """Every run of a sweep, ranked within its set of tracks. It fits a terminal of 80 columns."""
    at_4_percent = (ACCURACY1, ACCURACY2, ACCURACY3)
    rows: list[list[Cell]] = [
        [
            comparison.title if rank == 1 else None,
            rank,
            entry.label,
            *(entry.scores.rate(p, interval=p != ACCURACY3) for p in at_4_percent),
            entry.scores.count("failed"),
        ]
        for comparison in comparisons
        for rank, entry in enumerate(comparison.entries, 1)
    ]
    columns = ["Dataset", "#", "Run", *(p.title for p in at_4_percent), "Failed"]
    note = " ".join(["Percent correct (95% interval).", RANKING, *(c.note for c in comparisons if c.note)])
    return Table("sweep", "All runs", "; ".join(c.data for c in comparisons), columns, rows, note)


def study_digest(study: Study) -> Table:
    narrow = {"ablation": ablation_digest, "sensitivity": sensitivity_digest}.get(study.name)
    return narrow(study) if narrow else study_tables(study)[0]
