"""Whether our data are a paper's, and whether our figures agree with it."""

from .....metrics.accuracy import ACCURACY1, ACCURACY2
from ....records.table import Cell, Number, Rate, Table
from ...analysis.comparison import Comparison, Entry
from ...analysis.naming import algo_today

VERDICT = "A figure agrees if the published one lies in our 95% interval."


def entries_of(comparison: Comparison, algo: str | None) -> list[Entry]:
    """A run with our own tuning is not its paper's method, whatever an earlier release called it."""
    return [entry for entry in comparison.entries if algo_today(entry.run) == algo]


def same_data(comparison: Comparison, dataset: str) -> tuple[bool, str]:
    """Whether these are all of a paper's tracks with its labels, and a sentence that says so."""
    configs = [entry.run.request.config["dataset"] for entry in comparison.entries]
    if comparison.entries[0].run.request.dataset != dataset:
        return (
            False,
            f"Not the same data: the published figures are on {dataset}, so they cannot be compared.",
        )
    if comparison.degraded:
        return False, "Not the same data: this audio is degraded."
    if any(
        c.get("labels", "original") != "original" or c.get("duplicates", "keep") != "keep" for c in configs
    ):
        return False, "Not the same data: the published figures use the original labels and keep duplicates."
    if len(comparison.reference) != comparison.about.full_size:
        share = f"{len(comparison.reference)} of its {comparison.about.full_size} tracks"
        return False, f"The same dataset, but {share}, so the figures cannot be compared."
    return True, f"The same data, complete. {VERDICT}"


def verdict(entry: Entry, ours: Rate, published: float, same: bool) -> Cell:
    if not same or entry.scores.count("failed") or entry.run.request.config.get("tempo_range"):
        return None
    low, high = ours.bounds
    return "agrees" if low <= published / 100 <= high else "differs"


def without_empty_columns(table: Table) -> Table:
    keep = [i for i in range(len(table.columns)) if any(row[i] is not None for row in table.rows)]
    rows = [[row[i] for i in keep] for row in table.rows]
    return Table(table.name, table.title, table.data, [table.columns[i] for i in keep], rows, table.note)


def beside(entry: Entry, published: list[float], same: bool) -> list[list[Cell]]:
    """Accuracy1 and Accuracy2, each with its published figure."""
    rates = {
        protocol.title: entry.scores.rate(protocol, interval=True) for protocol in (ACCURACY1, ACCURACY2)
    }
    return [
        [entry.label, title, rate, Number(figure, 2), verdict(entry, rate, figure, same)]
        for (title, rate), figure in zip(rates.items(), published, strict=True)
    ]
