"""From runs to a report's files."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import UsageError
from ..records.run import Run
from .comparison import compare


def build_report(
    runs: Sequence[Run], notes: list[str], out: Path, summary: bool = False, listen: bool = False
) -> Path:
    """Write the report and return its main page. What the user should know is added to `notes`."""
    from .document import sections  # with matplotlib, which is slow to import
    from .writer import write_report

    if summary and listen:
        raise UsageError("the clips of --listen play in the page, which --summary leaves out: drop one")
    comparisons = compare(runs, notes)
    page = write_report(sections(comparisons, summary), notes, out, summary)
    notes += [comparison.note for comparison in comparisons if comparison.note]
    return page
