"""The released modules of the report, and where their names are today."""

_PAPERS = ("alonso", "tryfou", "dixon", "nava", "wei", "contest")
_FIGURES = ("accuracy", "errors", "intervals", "looks", "picture", "robustness", "sweeps")
_FORMATS = ("harness.records.formats", "harness.report.output.latex")

# Both sides are below `harness.report`. A package comes before its modules.
_WITHIN = {
    "comparison": "analysis.comparison",
    "digest": "sections.terminal",
    "discovery": "analysis.discovery analysis.settings",
    "document": "sections.blocks",
    "drawing": "output.figures.style",
    "experiments": "analysis.studies sections.studies sections.terminal",
    "experiments.ablation": "sections.ablation analysis.studies",
    "experiments.pairing": "analysis.studies",
    "experiments.robustness": "analysis.robustness sections.robustness",
    "experiments.sensitivity": "analysis.sensitivity sections.sensitivity",
    "figures": "output.figures",
    **{f"figures.{name}": f"output.figures.{name}" for name in _FIGURES},
    "findings": "sections.findings sections.blocks",
    "leaderboard": "analysis.comparison sections.leaderboard sections.genres sections.terminal",
    "naming": "analysis.naming analysis.settings analysis.identity",
    "overview": "analysis.overview sections.summary",
    "page": "output.page",
    "page.listening": "analysis.listening",
    "page.rendering": "output.page",
    "papers": " ".join(["sections.papers", *(f"sections.papers.{name}" for name in _PAPERS)]),
    **{f"papers.{name}": f"sections.papers.{name}" for name in (*_PAPERS, "verdicts")},
    "provenance": "sections.provenance",
    "provenance.references": "sections.references",
    "provenance.repeating": "sections.provenance",
    "significance": "analysis.significance sections.significance",
    "sweeps": "analysis.sweeps sections.sweeps",
    "tracks": "analysis.tracks sections.tracks",
    "writer": "output.folder output.markdown",
}
MOVED: dict[str, tuple[str, ...]] = {
    "harness.formats": _FORMATS,
    "harness.records.formats": _FORMATS,
    "harness.drawing": ("harness.report.output.figures.style",),
    **{
        f"harness.report.{old}": tuple(f"harness.report.{home}" for home in homes.split())
        for old, homes in _WITHIN.items()
    },
}


HIDDEN = {"harness.report.figures.robustness"}  # in its package, the function of that name hides it
