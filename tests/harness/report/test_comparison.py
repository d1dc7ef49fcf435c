"""What a report concludes, on runs whose answers are known."""

import pytest

from bpmbench.algorithms import Estimate, WindowTempo
from bpmbench.datasets import Track
from bpmbench.harness.records.folder import read_run
from bpmbench.harness.report.analysis.discovery import find_runs
from bpmbench.harness.report.analysis.sweeps import find_sweeps
from bpmbench.harness.report.analysis.tracks import track_list
from bpmbench.harness.report.sections.leaderboard import leaderboard
from bpmbench.harness.report.sections.papers import experiment_tables
from bpmbench.harness.report.sections.papers.contest import contest_tables
from bpmbench.harness.report.sections.significance import significance
from bpmbench.harness.report.sections.sweeps import best_setting_table
from bpmbench.metrics.accuracy import ACCURACY1, ACCURACY2
from support.commands import rows, score
from support.files import tree, write
from support.runs import cells, comparisons, make_run


def standings(comparison):
    return [
        (entry.label, entry.scores.rate(ACCURACY1).hits, len(entry.scores.reference))
        for entry in comparison.entries
    ]


def test_a_run_folder_gives_back_exactly_what_was_written():
    names = ["007", "NA", "=1+1", "'=quoted", "-x", 'a,"b"\r\nc', "Música", "1e3"]
    tracks = [Track(name, None, 100.1, name, (1.0, 2.5), 50.05, 0.7) for name in names]
    run = make_run(
        "a", [Estimate(1 / 3, (1 / 3, 9), (1, 2), (WindowTempo(0, 4, 5, 6),)), *[None] * 7], tracks
    )
    assert read_run(run.folder).predictions == run.predictions


def test_the_newest_run_of_each_configuration_is_used_and_labelled_by_what_differs():
    oldest = make_run("a", [50, 50], parameters={"onset": {"scale": 1, "hop": 3}})
    newest = make_run("a", [100, 50], parameters={"onset": {"scale": 1, "hop": 3}})
    make_run("a", [100, 100], parameters={"onset": {"scale": 2.5, "hop": 3}})
    make_run("b", [None, 200])
    [comparison], _ = comparisons()
    assert standings(comparison) == [("a (scale=2.5)", 2, 2), ("a (scale=1)", 1, 2), ("b", 0, 2)]
    assert len(find_runs([oldest.folder, newest.folder])[0]) == 2


def test_runs_on_different_tracks_are_compared_on_what_they_share():
    make_run("all", [100, 50, 100, 100])
    make_run("some", [100, 100])
    (shared, whole), _ = comparisons()
    assert standings(shared) == [("some", 2, 2), ("all", 1, 2)]
    assert "only on the 2 tracks" in shared.note and "2 of 4 tracks" in shared.data
    assert standings(whole) == [("all", 3, 4)]


def test_a_track_whose_label_differs_is_not_shared():
    make_run("a", [100, 100])
    make_run("b", [100, 200], [Track("t0000", None, 100.0, "rock"), Track("t0001", None, 200.0, "rock")])
    assert [standings(c) for c in comparisons()[0]] == [
        [("a", 1, 1), ("b", 1, 1)],
        [("a", 2, 2)],
        [("b", 2, 2)],
    ]


def test_other_audio_under_the_same_names_is_not_the_same_data():
    make_run("a", [100], audio="clean")
    make_run("b", [100], audio="noisy")
    found, notes = comparisons()
    assert [len(c.entries) for c in found] == [1, 1] and "share no track" in notes[0]
    assert found[0].title != found[1].title


def test_a_run_without_audio_does_not_join_two_different_recordings():
    for algo, audio in (("external", ""), ("a", "clean"), ("b", "noisy")):
        make_run(algo, [100], audio=audio)
    assert [[entry.label for entry in c.entries] for c in comparisons()[0]] == [["a", "external"], ["b"]]


def test_the_leaderboard_has_intervals_and_the_best_constant():
    tracks = [Track(str(i), None, bpm) for i, bpm in enumerate([60, 120, 124, 128, 180])]
    make_run("a", [60, 120, 62, None, 120], tracks)
    ours, floor = cells(leaderboard(comparisons()[0][0]))
    assert [ours[f"Acc{i} 4%"] for i in (1, 2, 3)] == ["40.00 (12-77)", "60.00 (23-88)", "80.00 (38-96)"]
    assert (ours["No estimate"], floor["Run"], floor["Acc1 4%"]) == (
        "1",
        "floor: always 124 BPM",
        "60.00 (23-88)",
    )


def test_significance_is_corrected_and_said_plainly():
    for name, right in (("best", 20), ("good", 14), ("poor", 4)):
        make_run(name, [100] * right + [200] * (20 - right))
    [comparison], _ = comparisons()
    sentence, table = significance(comparison, ACCURACY1)
    assert (
        "best is significantly better than good and poor; good is significantly better than poor" in sentence
    )
    # 6, 10 and 16 tracks differ, all one way: p = 2 / 2^n, times 1, 2 and 3.
    assert table.text_rows[1] == ["2. good", "worse, 0.031", "", "better, 0.004"]
    assert "no difference is significant" in significance(comparison, ACCURACY2)[0]


def test_a_sweep_reports_an_optimistic_and_a_cross_validated_score():
    for k in range(10):  # each setting is right on one track of its own
        make_run("a", [100 if i == k else 77 for i in range(10)], parameters={"k": 10 - k})
    [comparison], _ = comparisons()
    [sweep] = find_sweeps(comparison)
    best = cells(best_setting_table(comparison, sweep))[0]
    assert sweep.points == [(k,) for k in range(1, 11)]
    assert (best["Optimistic"][:5], best["Cross-validated"]) == ("10.00", "0.00")


def test_label_errors_need_distinct_methods_to_agree():
    for k in range(5):
        make_run("a", [150, 150], parameters={"k": k})
    make_run("b", [151, 100])
    make_run("c", [149, 200])
    first, second = track_list(comparisons()[0][0]).rows
    assert (first[3], second[3]) == (150, None)
    assert {kind for _, kind in second[4]} == {"3:2", "correct", "double"}


def paper_tables():
    return {table.name: table for table in experiment_tables(comparisons()[0][0])}


def test_alonsos_tables_use_the_papers_rule_and_never_claim_agreement():
    make_run("alonso", [100, 200, 300, 105.2], experiment="alonso_2004")
    tables = paper_tables()
    by_method = {
        row["Method"]: (row["Published"], row["Ours"][:5]) for row in cells(tables["alonso_table_2"])
    }
    assert by_method["AC using SEF"] == ("89.7", "75.00") and by_method["Paulus"] == ("56.3", "")
    assert "Not the same data" in tables["alonso_table_2"].note
    assert cells(tables["alonso_table_3_published"])[7]["AC"] == "56.5"


@pytest.mark.parametrize(
    ("full_size", "options", "verdicts"),
    [(100, {}, ["agrees", "differs"]), (698, {}, [None, None]), (100, {"labels": "beats"}, [None, None])],
)
def test_a_verdict_needs_the_same_complete_data(full_size, options, verdicts):
    make_run(
        "tryfou",
        [100] * 57 + [200] * 43,
        dataset="ballroom",
        full_size=full_size,
        options=options,
        experiment="tryfou_2011",
    )
    table = cells(paper_tables()["tryfou_table_2"])
    assert [row["Published on ballroom"] for row in table] == ["57.31", "80.80"]
    assert [row.get("Verdict") for row in table] == verdicts


def test_tryfous_table_1_counts_by_rank():
    make_run(
        "tryfou_simple",
        [Estimate(c[0], c) for c in ([100], [50, 100], [50, 70, 100], [50])],
        experiment="tryfou_2011",
    )
    assert [row["Cumulative"][:5] for row in cells(paper_tables()["tryfou_table_1"])] == [
        "25.00",
        "50.00",
        *["75.00"] * 3,
    ]


def test_dixons_table_judges_windows_before_continuity():
    windows = [WindowTempo(0, 10, 100, local) for local in (100, 101.5, 104, 50)]
    make_run("dixon", [Estimate(100, windows=windows), None], experiment="dixon_1999")
    table = cells(paper_tables()["dixon_table_1"])
    assert [row["t0000"] for row in table[:5]] == ["25.00", "25.00", "0.00", "25.00", "25.00"]
    assert table[4]["All"] == "40.00"


def test_weis_table_has_the_constant_that_its_rule_rewards():
    make_run(
        "wei",
        [134, 210],
        [Track("a", None, 120.0), Track("b", None, 140.0)],
        dataset="edm_tr9",
        full_size=3780,
        experiment="wei_2025",
    )
    ours, constant, published = cells(paper_tables()["wei_table_1"])
    assert (ours["Acc1 tracks"], ours["Acc3 tracks"], ours["Mean deviation %"]) == ("1", "2", "5.83")
    assert (constant["Run"], constant["Acc1 tracks"]) == ("constant: always 130 BPM", "2")
    assert published["Acc3 %"] == "84.34"


def test_navas_table_and_the_contests():
    make_run("nava", [100, 50], dataset="songs", full_size=465, experiment="nava_2004")
    assert cells(paper_tables()["nava_genres"])[-1]["Acc1 4%"] == "50.00"
    [contest] = contest_tables(comparisons()[0][0])
    assert ["Klapuri", "Acc2 4%", "91.18"] in contest.text_rows and "2 of its 465" in contest.note


def test_a_folder_of_estimates_is_scored_without_audio(call):
    write(
        "labels.csv",
        "file,bpm,second_bpm,weight\nx/a.wav,120,60,0.6\nx/b.wav,120\nx/c.wav,120\nx/d.wav,120\nx/e.wav,120",
    )
    jams = '{"annotations": [{"namespace": "tempo", "data": [{"value": 119, "confidence": 1}]}]}'
    tree(
        "theirs", {"x/a.wav.txt": "121", "b.bpm": "60 120 0.2", "c.jams": jams, "d.txt": "oops", "z.bpm": "1"}
    )
    result = call("run", "algo=external", "algo.path=theirs", "dataset=manifest", "dataset.path=labels.csv")
    assert [row["status"] for row in result.predictions.values()] == [
        "ok",
        "ok",
        "ok",
        "failed",
        "no_estimate",
    ]
    assert (score(result.folder, "accuracy1"), score(result.folder, "p_score", "8%")) == (60, 52)
    assert [row["item"] for row in rows(result.folder / "notices.csv")] == ["z (z.bpm)", "x/e"]


def test_a_report_keeps_the_weight_of_an_estimate_whose_beats_it_drops():
    make_run("a", [Estimate(100, (100, 50), (1, 2), weight=0.7)])
    assert comparisons()[0][0].first.predictions[0].outcome.estimate == Estimate(100, (100, 50), weight=0.7)
