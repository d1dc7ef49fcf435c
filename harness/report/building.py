"""From runs to a report's files."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import UsageError
from ..records.run import Run
from .analysis.comparison import compare
from .analysis.listening import Listening
from .analysis.studies import separate
from .sections import document
from .sections.blocks import Material, leaves
from .sections.provenance import code_warnings, mixed_row_warnings


def build_report(
    runs: Sequence[Run],
    notes: list[str],
    out: Path,
    summary: bool = False,
    listen: bool = False,
    cite: bool = False,
) -> Path:
    """Write the report and return its main page. What the user should know is added to `notes`."""
    from .output.folder import foreign_files, write_report  # with matplotlib, which is slow to import

    if summary and listen:
        raise UsageError("the clips of --listen play in the page, which --summary leaves out: drop one")
    if not runs:
        raise UsageError("a report needs at least one run")
    standing, studies = separate(runs, notes)
    comparisons = compare(standing, notes)
    varied = [run for study in studies for v in study.variants for run in (v.plain, v.run) if run]
    used = list({run.folder: run for run in (*standing, *varied)}.values())
    notes += code_warnings(used)
    # A paper's folder is likely to have a bibliography of its own.
    bibliography = "references_report.bib" if foreign_files(out, ["references.bib"]) else "references.bib"
    sections = document(Material(comparisons, studies, used, summary, listen, bibliography))
    page = write_report(sections, notes, out, summary, cite)
    # The page has these in their own sections.
    notes += mixed_row_warnings(used)
    notes += [comparison.note for comparison in comparisons if comparison.note]
    blocks = leaves(block for section in sections for block in section.blocks)
    notes += [note for block in blocks if isinstance(block, Listening) for note in block.notes]
    return page
