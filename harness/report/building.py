"""From runs to a report's files."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import UsageError
from ..records.run import Run
from .comparison import compare
from .experiments import separate
from .provenance.repeating import code_warnings


def build_report(
    runs: Sequence[Run], notes: list[str], out: Path, summary: bool = False, listen: bool = False
) -> Path:
    """Write the report and return its main page. What the user should know is added to `notes`."""
    from . import document  # with matplotlib, which is slow to import
    from .writer import foreign_files, write_report

    if summary and listen:
        raise UsageError("the clips of --listen play in the page, which --summary leaves out: drop one")
    if not runs:
        raise UsageError("a report needs at least one run")
    standing, studies = separate(runs, notes)
    comparisons = compare(standing, notes)
    varied = [run for study in studies for v in study.variants for run in (v.plain, v.run) if run]
    used = list({run.folder: run for run in (*standing, *varied)}.values())
    notes += code_warnings(used)
    looks = document.Looks(used)
    details = document.sections(comparisons, summary, listen, looks)
    experiments = document.study_sections(studies, looks)
    # A paper's folder is likely to have a bibliography of its own.
    bibliography = "references_report.bib" if foreign_files(out, ["references.bib"]) else "references.bib"
    sections = [*details, *experiments, document.provenance_section(used, bibliography)]
    if comparisons:
        sections.insert(0, document.first_screen(comparisons, looks, used))
    page = write_report(sections, notes, out, summary)
    # The page has these in their own sections.
    notes += [comparison.note for comparison in comparisons if comparison.note]
    notes += [
        note for s in details for b in s.blocks if isinstance(b, document.Listening) for note in b.notes
    ]
    return page
