"""Alonso's Tables 2 and 3, and Wei's Table I."""

import pytest

from bpmbench.datasets import Track
from bpmbench.harness.report.sections.papers import experiment_tables
from bpmbench.harness.report.sections.papers.contest import contest_tables
from support.commands import rows
from support.contract import configured
from support.runs import cells, comparisons, make_run


def tables():
    return {table.name: table for table in experiment_tables(comparisons()[0][0])}


@pytest.mark.parametrize("name", ["alonso", "alonso_sp", "alonso_no_sef", "alonso_sp_no_sef"])
def test_only_alonsos_experiment_runs_the_median_filter_of_section_3_2(name):
    def i(*overrides):
        return configured(name, *overrides).onset.median_half_width_frames

    assert (i(), i("+experiment=tryfou_2011"), i("+experiment=alonso_2004")) == (50, 50, 25)
    assert i("+experiment=alonso_2004", "algo.onset.median_half_width_frames=30") == 30


def test_scheirer_is_measured_beside_alonsos_figure_and_the_contests():
    make_run("scheirer", [100, 50, 70, 70], dataset="songs", experiment="alonso_2004")
    make_run("alonso", [100] * 4, dataset="songs", parameters={"onset": {"median_half_width_frames": 50}})
    found = tables()
    [row] = [row for row in cells(found["alonso_table_2"]) if row["Method"] == "Scheirer"]
    assert (row["Published"], row["Ours"][:5]) == ("67.4", "50.00")
    assert cells(found["alonso_table_3"]) == [
        {"Genre": "rock", "n": "4", "scheirer": "50.00", "alonso": "100.00"}
    ]
    assert "i is 25 in the paper; 50 in alonso." in found["alonso_table_2"].note
    [contest] = contest_tables(comparisons()[0][0])
    assert ["Scheirer", "scheirer"] in [row[:2] for row in contest.text_rows]


def loops(count):
    return [Track(f"130bpm_tr9_drm_id_001_{i:04}", None, 130.0) for i in range(count)]


def test_our_tuned_values_get_no_verdict_under_weis_name():
    tracks, estimates = loops(3780), [140] * 2911 + [105] * 869
    make_run("external", estimates, tracks, experiment="wei_2025")
    make_run("wei_tuned", estimates, tracks)
    make_run("wei", estimates, tracks, parameters={"peaks": {"min_separation_seconds": 0.4}})
    table = tables()["wei_table_1"]
    found = {row["Run"]: (row["Acc1 %"][:5], row["Acc1 4%"], row["Verdict"]) for row in cells(table)}
    assert found["external"] == ("77.01", "0.00", "agrees, agrees, differs")
    assert found["wei_tuned"] == found["wei"] == ("77.01", "0.00", "")
    assert "wei_tuned has values that are not Wei's" in table.note


def test_part_of_the_loops_gets_no_verdict():
    make_run("external", [130] * 9, loops(9), experiment="wei_2025")
    assert "Verdict" not in tables()["wei_table_1"].columns


def test_the_authors_output_rebuilds_table_1(call, real_data):
    path = real_data / "published/edm_tr9_wei_2025.csv"
    assert len(rows(path)) == 3780
    words = f"algo.path={path}", "algo.column=Wei", "dataset=manifest", f"dataset.path={path}"
    assert "76.08" in call("run", "+experiment=wei_2025", "algo=external", *words).out
    table = tables()["wei_table_1"]
    authors, constant, published = cells(table)
    assert [authors[f"Acc{i} tracks"] for i in (1, 2, 3)] == ["2876", "2911", "3188"]
    assert (authors["Acc1 4%"], authors["Acc2 4%"]) == ("58.99", "59.84")
    assert (constant["Acc1 tracks"], published["Acc1 %"]) == ("3780", "77.01")
    assert "77.01 is 76.08" in table.note and "The same data, complete" in table.note


def test_our_tuned_scheirer_does_not_pass_for_his_under_either_name():
    make_run("scheirer_tuned", [100], dataset="songs", experiment="alonso_2004")
    make_run("scheirer", [100], dataset="songs", code=None)
    assert [row["Our run"] for row in cells(tables()["alonso_table_2"])] == [""] * 6
    assert "Our run" not in contest_tables(comparisons()[0][0])[0].columns
