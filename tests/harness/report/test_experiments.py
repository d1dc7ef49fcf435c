"""Ablation, sensitivity and robustness, on runs whose answers are known."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from bpmbench.datasets import Track
from bpmbench.harness.records.prediction import Outcome
from bpmbench.harness.report.analysis.discovery import find_runs
from bpmbench.harness.report.analysis.studies import ablation_rows, separate
from bpmbench.harness.report.sections.papers import experiment_tables
from bpmbench.harness.report.sections.studies import study_tables
from bpmbench.harness.report.sections.terminal import sweep_tables
from bpmbench.metrics.accuracy import ACCURACY1
from support.commands import rows
from support.runs import cells, comparisons, make_run

PLAIN = {"onset": {"on": True, "scale": 2.0, "hop": 3}}
NOISE = "bpmbench.datasets.audio.distortions.Noise"


def varied(estimates, experiment, variation="", algo="a", **changes):
    parameters = {"onset": PLAIN["onset"] | changes}
    return make_run(algo, estimates, parameters=parameters, experiment=experiment, variation=variation)


def degraded(estimates, kind, fields, tracks=None, experiment="robustness"):
    variation = next(iter(fields)) * (experiment == "robustness")
    options = {"parameters": PLAIN, "experiment": experiment, "variation": variation}
    return make_run("a", estimates, tracks, degrade=(kind, fields), **options)


def found():
    return find_runs([Path("runs")])[0]


def tables():
    return {table.name: table for study in separate(found(), [])[1] for table in study_tables(study)}


def column(table, *names):
    return [tuple(row[name] for name in names) for row in cells(table)]


def test_an_ablation_counts_the_tempi_that_moved_and_the_change_in_accuracy():
    varied([100, 100, 100, 100, None], "ablation")
    varied([100.9, 102, 200, None, None], "ablation", "the onsets", on=False, scale=0)
    table = tables()["ablation"]
    assert column(table, "Stage off", "Setting", "Tempi moved", "Acc1 4%", "Acc2 4%") == [
        ("(none)", "", "", "80.00", "80.00"),
        ("the onsets", "onset.on=false onset.scale=0", "3", "40.00", "60.00"),
    ]
    assert cells(table)[1]["Acc1 4% change"].startswith("-40.0 (")
    [row] = ablation_rows(found())
    assert (row.method, row.variation, row.moved, row.change(ACCURACY1).value) == ("a", "the onsets", 3, -0.4)


def test_a_stage_that_crashes_does_not_pass_for_one_that_matters():
    varied([100], "ablation")
    varied([Outcome(error="broken")], "ablation", "the onsets", on=False)
    assert "Tracks failed, and count as wrong, in 1 run" in tables()["ablation"].note


def test_sensitivity_ranks_parameters_and_gives_each_methods_span():
    def right(count):
        return [100] * count + [77] * (10 - count)

    for algo, plain, scales, hops in (("a", 8, (7, 8), (6, 9)), ("b", 3, (5, 3), (3, 3))):
        varied(right(plain), "sensitivity", algo=algo)
        for key, values, counts in (("scale", (1.0, 4.0), scales), ("hop", (2, 5), hops)):
            for value, count in zip(values, counts, strict=True):
                varied(right(count), "sensitivity", f"onset.{key}", algo, **{key: value})
    spans, runs = tables().values()
    assert column(spans, "Method", "Acc1 4%", "Acc1 4% lowest", "Acc1 4% highest", "Largest effects") == [
        ("a", "80.00", "60.00", "90.00", "onset.hop (30.0), onset.scale (10.0)"),
        ("b", "30.00", "30.00", "50.00", "onset.scale (20.0)"),
    ]
    assert "a stays above b" in spans.note
    assert column(runs, "Rank", "Parameter", "Default", "Value", "Tempi moved")[:4] == [
        ("1", "onset.hop", "3", "2", "2"),
        ("1", "onset.hop", "3", "5", "1"),
        ("2", "onset.scale", "2", "1", "1"),
        ("2", "onset.scale", "2", "4", "0"),
    ]


def test_robustness_runs_from_mild_to_severe_and_scales_the_clean_answer_with_speed():
    varied([100, 200, 77, None], "robustness")
    degraded([50, 50, 50, Outcome(error="broken")], "noise", {"snr_db": -10.0, "_target_": NOISE})
    degraded([103, 200, 100, None], "noise", {"snr_db": 10.0, "_target_": NOISE})
    faster = [Track(f"t{i:04}", None, 125.0, "rock") for i in range(4)]
    degraded([125, 250, 77, None], "speed", {"factor": 1.25}, faster)
    assert column(tables()["robustness"], "Degradation", "Setting", "Acc1 4%", "Unchanged") == [
        ("none", "", "25.00", ""),
        ("noise", "snr_db=10", "50.00", "75.00"),
        ("noise", "snr_db=-10", "0.00", "0.00"),
        ("speed", "factor=1.25", "25.00", "75.00"),
    ]
    assert [comparison.title for comparison in comparisons()[0]] == ["mine"]


def test_many_degradations_typed_by_hand_make_one_table_even_without_a_clean_run():
    for share in (0.2, 0.4, 0.6, 0.8):
        degraded([100, 77], "clip", {"share": share}, experiment=None)
    ranked, notes = comparisons()
    assert not ranked and "robustness table alone" in notes[0]
    assert tables()["robustness_overview"].text_rows[0] == ["clip share=0.2", "50/50"]


def three_experiments():
    varied([100, 100], "nava_2004", algo="nava")
    for experiment in ("ablation", "sensitivity", "robustness"):
        varied([100, 100], experiment)
        varied([100, 100], experiment, algo="nava")
    varied([100, 77], "ablation", "the scale", scale=0.0)
    varied([100, 77], "sensitivity", "onset.scale", scale=0.0)  # the same config
    degraded([77, 77], "noise", {"snr_db": 0.0})


def test_one_folder_gives_all_three_tables_and_a_leaderboard_of_the_methods_as_they_stand(call):
    three_experiments()
    [comparison], _ = comparisons()
    assert [entry.label for entry in comparison.entries] == ["a", "nava"]
    assert [table.name for table in experiment_tables(comparison)] == ["nava_genres"]
    assert call("report", "--summary", "--out", "out").code == 0
    for name, last in (("ablation", "50.0"), ("sensitivity", "50.0"), ("robustness", "0.0")):
        assert rows(f"out/tables/mine_{name}.csv")[-1]["Acc1 4%"] == last
        assert all(
            Path(f"out/{path}").stat().st_size
            for path in (f"tables/mine_{name}.tex", f"figures/mine_{name}.pdf")
        )
    assert [row["Run"] for row in rows("out/tables/summary.csv")] == ["a", "nava", "best constant"]


def test_a_variation_is_not_measured_against_a_run_that_a_user_tuned():
    varied([100, 100], "ablation")
    varied([100, 77], "ablation", "the scale", scale=0.0)
    tuned = {"onset": PLAIN["onset"] | {"scale": 0.0, "hop": 9}}
    make_run("a", [77, 77], parameters=tuned, overrides=["algo.onset.scale=0", "algo.onset.hop=9"])
    assert column(tables()["ablation"], "Acc1 4%") == [("100.00",), ("50.00",)]
    notes = []
    standing, studies = separate(found()[1:], notes)
    assert (len(standing), studies) == (2, []) and "No plain run" in notes[0]


def test_an_experiment_on_fewer_tracks_has_a_table_of_its_own():
    for estimates, limit in (([100] * 4, None), ([100] * 2, 2)):
        for variation in ("", "the scale"):
            options = {"experiment": "ablation", "variation": variation, "settings": {"limit": limit}}
            make_run("a", estimates, parameters={"off": bool(variation)}, **options)
    assert [study.data for study in separate(found(), [])[1]] == ["mine: 4 tracks", "mine (set 2): 2 tracks"]


def test_a_sweep_ends_with_its_experiments_table_instead_of_a_ranking():
    runs = [varied([100], "ablation"), varied([77], "ablation", "the scale", scale=0.0)]
    assert [table.name for table in sweep_tables(runs, [])] == ["ablation"]
    ordinary = [replace(run, request=replace(run.request, experiment=None, variation="")) for run in runs]
    [ranking] = sweep_tables(ordinary, [])
    assert column(ranking, "Run") == [("a (scale=2)",), ("a (scale=0)",)]


def test_the_end_of_a_sweep_imports_nothing_slow():
    three_experiments()
    program = """
import pathlib, sys
from bpmbench.harness.report.sections import terminal
from bpmbench.harness.report.analysis import discovery
print(*(table.name for table in terminal.sweep_tables(*discovery.find_runs([pathlib.Path("runs")]))))
print(*sorted({"matplotlib", "scipy.stats", "pandas"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.split() == [
        "nava_genres",
        "sweep",
        "ablation",
        "sensitivity_spans",
        "robustness_overview",
    ]
