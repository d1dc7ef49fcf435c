"""What a terminal shows at the end of a sweep. It imports nothing slow."""

from collections.abc import Sequence
from dataclasses import replace

from ....metrics.accuracy import ACCURACY1, ACCURACY2, ACCURACY3
from ...records.run import STUDIES, Run
from ...records.table import Cell, Table
from ..analysis.comparison import BOTH, Comparison, compare
from ..analysis.overview import Overview, Row
from ..analysis.studies import Study, separate
from .ablation import ablation_digest
from .leaderboard import RANKING
from .papers import experiment_tables
from .provenance import mixed_row_warnings
from .sensitivity import sensitivity_digest
from .studies import study_tables
from .wording import repeats_sentence, sentences

MOST_ROWS = 12  # more runs than this, on several datasets, get a row for each method instead


def sweep_tables(runs: Sequence[Run], notes: list[str]) -> list[Table]:
    """The papers' tables and a ranking of the runs, and a short table for each study in place of its runs."""
    standing, studies = separate(runs, notes)
    if studies:
        standing = [run for run in standing if run.request.experiment not in STUDIES or run.request.variation]
    comparisons = compare(standing, notes)
    tables = [table for comparison in comparisons for table in experiment_tables(comparison)]
    if comparisons:
        long = len(comparisons) > 1 and sum(len(c.entries) for c in comparisons) > MOST_ROWS
        tables.append(_by_dataset(comparisons) if long else merged_table(comparisons))
        notes += mixed_row_warnings(standing)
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
    repeats = repeats_sentence(entry for comparison in comparisons for entry in comparison.entries)
    note = sentences("Percent correct (95% interval).", RANKING, repeats, *(c.note for c in comparisons))
    return Table("sweep", "All runs", "; ".join(c.data for c in comparisons), columns, rows, note)


def _by_dataset(comparisons: Sequence[Comparison]) -> Table:
    """A row for each method, best first, and a column for each set of tracks."""
    overview = Overview(list(comparisons))

    def cell(row: Row, column: int) -> str:
        rates = (replace(overview.entry(row, column).scores.rate(p), digits=1) for p in BOTH)
        return " / ".join(rate.percent.rjust(5) for rate in rates) if column in row.places else ""

    rows: list[list[Cell]] = [
        [
            row.label,
            *(cell(row, column) for column in range(len(comparisons))),
            sum(overview.entry(row, column).scores.count("failed") for column in row.places),
        ]
        for row in overview.all_rows
    ]
    columns = ["Run", *(comparison.title for comparison in comparisons), "Failed"]
    repeats = repeats_sentence(entry for comparison in comparisons for entry in comparison.entries)
    note = sentences("Acc1 / Acc2: percent correct within 4%.", repeats, *(c.note for c in comparisons))
    return Table("sweep", "All runs", "; ".join(c.data for c in comparisons), columns, rows, note)


def study_digest(study: Study) -> Table:
    narrow = {"ablation": ablation_digest, "sensitivity": sensitivity_digest}.get(study.name)
    return narrow(study) if narrow else study_tables(study)[0]
