"""Dixon's Table 1."""

from bpmbench.algorithms import Estimate, WindowTempo
from bpmbench.harness.report.sections.papers.dixon import OTHER_LEVEL, dixon_tables
from support.runs import cells, comparisons, make_run


def test_the_last_row_counts_the_large_errors_that_are_another_metrical_level():
    windows = [WindowTempo(0, 10, 100, local) for local in (100, 104, 50, 204, 300, 33, 150, 215)]
    make_run("dixon", [Estimate(100, windows=windows), None], experiment="dixon_1999")
    rows = {row["Errors"]: row for row in cells(dixon_tables(comparisons()[0][0])[0])}
    assert list(rows)[4:] == ["> 5%", "Variation", "Windows", OTHER_LEVEL]
    assert [rows["> 5%"][column] for column in ("t0000", "t0001", "All")] == ["75.00", "100.00", "77.78"]
    assert [rows[OTHER_LEVEL][column] for column in ("t0000", "t0001", "All")] == ["50.00", "0.00", "44.44"]


def test_a_second_table_judges_the_same_windows_after_continuity():
    windows = [WindowTempo(0, 10, bpm, local) for bpm, local in ((100, 100), (100, 50), (100, 70), (60, 60))]
    make_run("dixon", [Estimate(100, windows=windows)], experiment="dixon_1999")
    before, after, _ = dixon_tables(comparisons()[0][0])
    assert [cells(table)[4]["All"] for table in (before, after)] == ["75.00", "25.00"]
    assert after.name == "dixon_table_1_after_continuity" and "here 25.0% of the windows" in after.note
