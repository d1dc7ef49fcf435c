"""The sections on label versions, on steadiness, and on Tryfou's rivals."""

import numpy as np
import pytest
from scipy import stats

from bpmbench.datasets import Track
from bpmbench.harness.records.table import Table
from bpmbench.harness.report.analysis.steadiness import variation
from bpmbench.harness.report.sections import label_versions, steadiness
from bpmbench.harness.report.sections.blocks import Finding, Material, leaves
from bpmbench.harness.report.sections.papers.tryfou import tryfou_tables
from support.runs import cells, comparisons, make_run


def numbers(table):
    return [[None if cell is None else cell.value for cell in row[1:]] for row in table.rows]


def versions_section(methods):
    for labels, tempi in (("original", [100, 100, 100, 100]), ("percival", [50, 50, 50, 100])):
        tracks = [Track(f"t{i}", None, bpm, "rock") for i, bpm in enumerate(tempi)]
        for name, estimates in methods.items():
            if name != "lone" or labels == "original":
                make_run(name, estimates, tracks, options={"labels": labels})
    [section] = label_versions.sections(Material(comparisons()[0]))
    return [block.text for block in section.blocks if isinstance(block, Finding)], section.blocks[-1]


def test_one_table_has_each_method_under_each_version_and_a_change_of_leader_is_said():
    findings, table = versions_section({"fast": [100, 100, 100, 7], "slow": [50, 50, 50, 100]})
    assert numbers(table) == [[0.75, 0, 0.75, 0.75], [0.25, 1, 1, 1]]
    assert "changes" in findings[0] and "fast under original; slow under percival" in findings[0]
    assert findings[1].startswith("No method is ahead of slow")


def test_a_method_that_was_scored_under_one_version_makes_no_change_of_leader():
    findings, table = versions_section({"a": [100, 100, 50, 100], "b": [7] * 4, "lone": [100] * 4})
    assert "changes" not in findings[0] and numbers(table)[0] == [1, None, 1, None]


def test_runs_under_one_version_get_no_such_section():
    make_run("a", [100]), make_run("b", [50])
    assert list(label_versions.sections(Material(comparisons()[0]))) == []


def beaten(name, swing):
    """The intervals alternate around 0.6 s, so that `swing` is their coefficient of variation."""
    return Track(name, None, 100, "rock", tuple(np.cumsum([0, *[0.6 * (1 + swing), 0.6 * (1 - swing)] * 10])))


def test_steadiness_is_the_coefficient_of_variation_of_the_intervals():
    beats = np.cumsum(np.random.default_rng(0).uniform(0.4, 0.6, 50))
    assert variation(Track("a", None, 120, beats=tuple(beats))) == pytest.approx(
        stats.variation(np.diff(beats))
    )


def test_accuracy_is_given_for_each_steadiness_with_the_share_of_errors_on_unsteady_tracks():
    tracks = [beaten(f"t{i}", s) for i, s in enumerate([0, 0.01, 0.2, 0.3, 0.3])] + [
        Track("z", None, 100, "rock")
    ]
    make_run("a", [100, 77, 77, 77, 50, 77], tracks)
    [comparison] = comparisons()[0]
    [table] = [b for b in leaves(steadiness.blocks(comparison, Material([]))) if isinstance(b, Table)]
    assert table.columns[1:3] == ["Acc1 4% under 0.02 (n = 2)", "Acc1 4% 0.1 or more (n = 3)"]
    assert numbers(table) == [pytest.approx([0.5, 0, 0.5, 1 / 3, 200 / 3])]


def test_tryfous_rivals_are_scored_where_their_estimates_are_at_hand_and_else_quoted_as_published():
    make_run("tryfou", [100, 50], dataset="songs", experiment="tryfou_2011")
    make_run("published", [100, 100], dataset="songs", parameters={"system": "zapata2011_klapuri"})
    rows = {row["System"]: row for row in cells(tryfou_tables(comparisons()[0][0])[-1])}
    assert rows["Klapuri"]["Acc1"].startswith("100.0") and rows["Klapuri"]["Published on songs"] == ""
    assert (rows["Uhle"]["Acc1"], rows["Uhle"]["Published on songs"]) == ("", "41.94")


def test_a_rival_without_estimates_or_a_source_gets_no_figure():
    make_run("tryfou", [100, 50], dataset="ballroom", experiment="tryfou_2011")
    table = tryfou_tables(comparisons()[0][0])[-1]
    assert [row[0] for row in table.rows] == ["Tryfou, perceptual", "Klapuri", "Scheirer"]
    assert "Alonso, Dixon, Uhle" in table.note
