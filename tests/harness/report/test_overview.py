"""The first screen and the leaderboard, on runs whose answers are known."""

import io
from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.lines import Line2D

from bpmbench.datasets import Track
from bpmbench.harness.commands.terminal import show
from bpmbench.harness.records.formats import table_csv, table_markdown
from bpmbench.harness.records.prediction import Outcome
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.analysis.overview import Overview
from bpmbench.harness.report.output.figures.style import png, style
from bpmbench.harness.report.output.latex import table_latex
from bpmbench.harness.report.sections.findings import findings
from bpmbench.harness.report.sections.genres import genre_table
from bpmbench.harness.report.sections.leaderboard import leaderboard
from bpmbench.harness.report.sections.papers import experiment_tables
from bpmbench.harness.report.sections.summary import summary_table
from bpmbench.harness.report.sections.terminal import sweep_tables
from bpmbench.metrics import HEADLINE
from support.runs import cells, comparisons, make_run

TEMPI = [60 * 1.09 ** (i % 10) for i in range(100)]  # a constant gets one in ten
TRACKS = [Track(f"t{i:02}", None, bpm) for i, bpm in enumerate(TEMPI)]


def right_on(algo, count, **options):
    """Right on the first `count` tracks, and an octave too fast on the others."""
    return make_run(algo, [bpm * (1 + (i >= count)) for i, bpm in enumerate(TEMPI)], TRACKS, **options)


def first_screen():
    overview = Overview.of(comparisons()[0])
    return summary_table(overview), {finding.topic: finding.text for finding in findings(overview)}


def marked(table, positions):
    return {(table.rows[row][0], table.columns[column]) for row, column in positions}


def test_the_summary_ranks_methods_over_datasets_and_says_what_is_real():
    for algo, counts in {"a": (80, 50), "b": (78, 70), "c": (10, 12)}.items():
        right_on(algo, counts[0], dataset="x", full_size=400)
        right_on(algo, counts[1], dataset="y")
    table, said = first_screen()
    assert [(row["Run"], row["Mean Acc1"], row["x Acc1"], row["y Acc2"]) for row in cells(table)] == [
        ("b", "74.0", "78.0", "100.0"),
        ("a", "65.0", "80.0", "100.0"),
        ("c", "11.0", "10.0", "100.0"),
        ("best constant", "10.0", "10.0", "20.0"),
    ]
    assert marked(table, table.worse) == {("c", "x Acc1"), ("a", "y Acc1"), ("c", "y Acc1")}
    assert {cell for cell in marked(table, table.best) if "Acc1" in cell[1]} == {
        ("b", "Mean Acc1"),
        ("a", "x Acc1"),
        ("b", "y Acc1"),
    }
    assert "b in Acc1 (74.0%)" in said["Who leads"] and "a on x; b on y." in said["Who leads"]
    assert "behind the leader in Acc1: c on x; a and c on y. No other gap" in said["What is real"]
    assert said["Against a constant"].endswith(
        "tempo: c on x. Better than that tempo, but not significantly: c on y."
    )
    assert "Partial data: x 100 of 400 tracks." in said["Limits"]


def test_a_method_that_skipped_the_hard_dataset_has_no_mean_and_does_not_lead():
    for algo, count in (("a", 60), ("b", 50)):
        right_on(algo, count, dataset="easy")
        right_on(algo, count - 40, dataset="hard")
    right_on("c", 100, dataset="easy")
    table, said = first_screen()
    assert [(row["Run"], row["Mean Acc1"]) for row in cells(table)][:3] == [
        ("a", "40.0"),
        ("b", "30.0"),
        ("c", ""),
    ]
    assert (
        "among the 2 methods that ran on all: a in Acc1" in said["Who leads"]
        and "Not every method" in said["Limits"]
    )


@pytest.mark.parametrize("datasets", [["x"], ["x", "y"]])
def test_one_methods_trial_of_another_dataset_does_not_put_it_first(datasets):
    for dataset in datasets:
        right_on("a", 50, dataset=dataset)
        right_on("b", 60, dataset=dataset)
    right_on("a", 100, dataset="trial")
    right_on("c", 100, dataset="other")
    table, said = first_screen()
    assert [row[0] for row in table.rows] == ["b", "a", "c", "best constant"]
    assert "b in Acc1 (60.0%); all tie in Acc2 (100.0%)." in said["Who leads"]
    assert (
        ("each dataset equally: x and y." in table.note)
        == ("Mean Acc1" in table.columns)
        == ("y" in datasets)
    )


def test_an_interval_is_drawn_no_wider_than_it_is():
    with style(for_print=True):
        figure = Figure((2, 1), dpi=100)
        figure.add_artist(Line2D([0.25, 0.75], [0.5, 0.5], linewidth=10, color="black"))
        pixels = imread(io.BytesIO(png(figure, 100)))
    assert (pixels[50, :, 0] < 0.5).sum() == 100


def test_failures_ranges_and_a_small_set_are_named_as_limits():
    make_run("a", [100, 100, Outcome(error="broken")], tempo_range=(60, 200, "own"))
    make_run("b", [100, None, None], tempo_range=(40, 240, "own"))
    said = first_screen()[1]
    assert "Too small to tell any two methods apart: mine (3 tracks)" in said["What is real"]
    for limit in (
        "Failed tracks count as wrong: 1 for a.",
        "estimate count as wrong: 2 for b.",
        "different tempo ranges",
    ):
        assert limit in said["Limits"]
    assert "too small to tell: no lead could be significant" in leaderboard(comparisons()[0][0]).note


def test_a_long_sweep_does_not_bury_the_other_methods():
    for k in range(20):
        right_on("a", 50 + k, parameters={"k": k})
    right_on("b", 30)
    table, said = first_screen()
    assert [row[0] for row in table.rows] == ["a (k=19)", "a (k=18)", "a (k=17)", "b", "best constant"]
    assert "flatters" in said["Limits"] and "17 more settings" in said["Limits"]


def test_runs_with_one_name_keep_a_row_each():
    runs = [right_on("f", count) for count in (30, 60)]
    table = summary_table(Overview.of(compare(runs, [])))
    assert [row["mine Acc1"] for row in cells(table)] == ["60.0", "30.0", "10.0"]


def test_the_leaderboard_has_letters_and_the_paired_difference_from_the_leader():
    for algo, count in (("a", 60), ("b", 56), ("c", 52), ("d", 10)):
        right_on(algo, count)
    table = leaderboard(comparisons()[0][0])
    rows = cells(table)[:4]
    # Leads of 4 tracks have p = 1/8, and the lead of 8 has 3/128 once corrected.
    assert [row["Acc1 4% group"] for row in rows] == ["a", "ab", "b", "c"]
    assert {row["Acc2 4% group"] for row in rows} == {"a"} and "too small" not in table.note
    assert [row["Acc1 4% from leader"][:5] for row in rows] == ["", "-4.0 ", "-8.0 ", "-50.0"]
    assert "Acc1 4% from leader low" in table_csv(table)
    assert {name for panel in table.shown for name in panel.columns} == set(table.columns)


def test_runs_that_differ_in_range_stay_apart_and_show_the_labels_outside():
    for bounds in ((60, 200, "own"), (70, 140, "searched"), (80, 160, "moved")):
        right_on("a", 50, tempo_range=bounds)
    rows = cells(leaderboard(comparisons()[0][0]))[:3]
    assert [(row["Run"], row["Tempo range"], row["Labels outside %"]) for row in rows] == [
        ("a", "60-200, own", "0.0"),
        ("a (70-140 BPM)", "70-140, searched", "20.0"),
        ("a (80-160 BPM)", "80-160, moved", "40.0"),
    ]


def test_runs_on_different_lists_of_tracks_stay_apart():
    for path, tracks in (("/folds/1.txt", TRACKS[:3]), ("/folds/2.txt", TRACKS[3:5])):
        make_run("a", [100] * len(tracks), tracks, settings={"tracks": path})
    assert [c.title for c in comparisons()[0]] == ["mine (tracks=1.txt)", "mine (tracks=2.txt)"]


def test_a_list_of_tracks_that_was_edited_does_not_replace_its_earlier_run():
    for tracks in (TRACKS[:3], TRACKS[3:5]):
        make_run("a", [100] * len(tracks), tracks, settings={"tracks": "/fold.txt"})
    assert [len(c.reference) for c in comparisons()[0]] == [3, 2]


def test_a_degraded_run_is_never_taken_for_a_clean_one():
    right_on("a", 40)
    right_on("external", 50)
    for seed in (0, 1):
        right_on("a", 90, degrade=("noise", {"snr_db": 10.0}), settings={"seed": seed})
    assert [(c.title, [entry.label for entry in c.entries]) for c in comparisons()[0]] == [
        ("mine", ["external", "a"]),
        ("mine with noise snr_db=10", ["a (noise snr_db=10)"]),
        ("mine with noise snr_db=10 seed=1", ["a (noise snr_db=10 seed=1)"]),
    ]
    table, said = first_screen()
    assert [row["mine Acc1"] for row in cells(table)] == ["50.0", "40.0", "10.0"] and len(table.columns) == 3
    assert "external in Acc1" in said["Who leads"]


def test_a_report_of_degraded_audio_alone_says_so_and_gives_no_verdict_on_a_paper():
    right_on(
        "tryfou",
        57,
        dataset="ballroom",
        full_size=100,
        experiment="tryfou_2011",
        degrade=("mp3", {"kbps": 8}),
    )
    table, said = first_screen()
    assert table.columns[1] == "ballroom with mp3 kbps=8 Acc1" and "degraded" in said["Limits"]
    published, _ = experiment_tables(comparisons()[0][0])
    assert "Verdict" not in published.columns and "degraded" in published.note


def test_six_genre_tables_each_with_the_best_of_a_row_in_bold():
    tracks = [replace(TRACKS[0], id=str(i), bpm=100.0, genre="xy"[i // 4]) for i in range(8)]
    make_run("a", [100, 104.5, 200, 150, 77, 77, 77, 77], tracks)
    make_run("b", [77, 77, 77, 77, 100, 100, 209, 157], tracks)
    tables = {t.name: t for t in (genre_table(comparisons()[0][0], protocol) for protocol in HEADLINE)}
    assert {name: (cells(t)[0]["a"], cells(t)[1]["b"]) for name, t in tables.items()} == {
        "genres_accuracy1": ("25.00", "50.00"),
        "genres_accuracy2": ("50.00", "50.00"),
        "genres_accuracy3": ("75.00", "50.00"),
        "genres_accuracy1_5_percent": ("50.00", "50.00"),
        "genres_accuracy2_5_percent": ("75.00", "75.00"),
        "genres_accuracy3_5_percent": ("100.00", "100.00"),
    }
    assert r"x & 4 & 0.0 & \textbf{25.0} \\" in table_latex(tables["genres_accuracy1"])
    assert "| Total | 8 | **25.00** | **25.00** |" in table_markdown(tables["genres_accuracy2"])


def test_a_name_stays_short_where_two_versions_of_a_method_have_different_keys():
    right_on("a", 60, parameters={"hop": 1, **{f"old{i}": i for i in range(6)}})
    right_on("a", 50, parameters={"hop": 2, "x": 5}, overrides=["algo.x=5"])
    assert [entry.label for entry in comparisons()[0][0].entries] == ["a (hop=1)", "a (hop=2, x=5)"]


def test_a_python_function_is_named_by_its_code_only_where_its_name_is_not_enough():
    for count, name, code in ((60, "mine", "aa"), (50, "lambda", "bb"), (40, "lambda", "cc")):
        typed = [f"algo.callable={name}"]
        right_on("function", count, parameters={"callable": name, "function": code}, overrides=typed)
    assert [entry.label for entry in comparisons()[0][0].entries] == [
        "function (callable=mine)",
        "function (callable=lambda, function=bb)",
        "function (callable=lambda, function=cc)",
    ]


def test_a_small_set_on_which_a_gap_is_significant_is_not_called_too_small_to_tell():
    make_run("a", [100] * 12)
    make_run("b", [77] * 12)
    said = first_screen()[1]["What is real"]
    assert "Significantly behind" in said and "Only very large gaps can show on mine (12 tracks)" in said
    assert "too small" not in f"{said} {leaderboard(comparisons()[0][0]).note}".lower()


def test_24_runs_close_a_sweep_with_one_table_of_a_row_for_each_method(capsys):
    runs = [right_on(f"m{k}", 10 * k + i, dataset=name) for k in range(6) for i, name in enumerate("wxyz")]
    [table] = sweep_tables(runs, [])
    assert table.text_rows[0] == ["m5", *(f" {50 + i}.0 / 100.0" for i in range(4)), "0"]
    show(table)
    assert len(capsys.readouterr().out.splitlines()) <= 12
