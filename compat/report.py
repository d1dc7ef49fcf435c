"""The released modules of the report, and where their names are today."""

MOVED: dict[str, tuple[str, ...]] = {
    "harness.drawing": ("harness.report.drawing",),
    "harness.report.papers": (
        "harness.report.papers.alonso",
        "harness.report.papers.tryfou",
        "harness.report.papers.dixon",
        "harness.report.papers.nava",
        "harness.report.papers.wei",
        "harness.report.papers.contest",
    ),
}
