"""Which runs share a row: versions, names, repeats and published systems."""

import json
import os
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from bpmbench.datasets import Notice, Track
from bpmbench.harness.records.formats import csv_rows, table_csv, table_markdown
from bpmbench.harness.records.run import Credit
from bpmbench.harness.report.analysis.comparison import compare
from bpmbench.harness.report.analysis.discovery import find_runs
from bpmbench.harness.report.analysis.overview import Overview
from bpmbench.harness.report.analysis.significance import corrected_p_values
from bpmbench.harness.report.analysis.studies import separate
from bpmbench.harness.report.analysis.sweeps import find_sweeps
from bpmbench.harness.report.analysis.tracks import track_list
from bpmbench.harness.report.output.figures.picture import first_entries
from bpmbench.harness.report.output.latex import table_latex
from bpmbench.harness.report.sections import document
from bpmbench.harness.report.sections.blocks import Material, leaves
from bpmbench.harness.report.sections.findings import findings
from bpmbench.harness.report.sections.genres import genre_table
from bpmbench.harness.report.sections.leaderboard import leaderboard
from bpmbench.harness.report.sections.provenance import mixed_row_warnings, provenance_table
from bpmbench.harness.report.sections.references import bibliography
from bpmbench.harness.report.sections.summary import summary_table
from bpmbench.metrics import BeatScores, wilson_interval
from bpmbench.metrics.accuracy import ACCURACY1
from support.commands import rows
from support.files import write
from support.runs import cells, comparisons, make_run

TEMPI = [60 * 1.09 ** (i % 10) for i in range(100)]
TRACKS = [Track(f"t{i:02}", None, bpm, "xy"[i % 2]) for i, bpm in enumerate(TEMPI)]


def right_on(algo, count, tracks=TRACKS, **options):
    """Right on the first `count` tracks, and an octave too fast on the others."""
    return make_run(algo, [t.bpm * (1 + (i >= count)) for i, t in enumerate(tracks)], tracks, **options)


def of_format_2(algo, count, commit="a", **options):
    run = right_on(algo, count, code=None, git_commit=commit * 40, versions={"bpmbench": "0.2.0"}, **options)
    path = run.folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))


def summary(*columns):
    table = summary_table(Overview.of(comparisons()[0]))
    return {row["Run"]: tuple(row[f"{name} Acc1"] for name in columns) for row in cells(table)[:-1]}


def cautions():
    return mixed_row_warnings(separate(find_runs([Path("runs")])[0], [])[0])


def test_a_retrained_model_never_shares_a_row_with_its_old_self_and_a_replacement_is_said():
    old = [right_on("net", 50, dataset=name, files={"m.pt": "1"}) for name in "xy"]
    new = right_on("net", 80, dataset="x", files={"m.pt": "2"})
    assert summary("x", "y") == {"net (newer)": ("80.0", ""), "net (older)": ("", "50.0")}
    found, [note] = comparisons()
    assert [entry.label for c in found for entry in c.entries] == ["net (newer)", "net (older)"]
    assert "replaces an older one" in note and "net on x" in note and f"{old[0].folder} {new.folder}" in note
    [both] = compare(find_runs([old[0].folder, new.folder])[0], [])
    assert [entry.label for entry in both.entries] == ["net (newer)", "net (older)"]
    right_on("net", 80, dataset="y", files={"m.pt": "2"})
    assert summary("x", "y") == {"net": ("80.0", "80.0")}


def test_three_versions_are_numbered_and_another_commit_or_library_is_no_version():
    for dataset, code in zip("wxy", "abc", strict=True):
        right_on("net", 50, dataset=dataset, code=code)
    right_on("net", 60, dataset="z", code="c", git_commit="f" * 40, versions={"numpy": "9"})
    assert summary("y", "z") == {
        "net (version 1, oldest)": ("", ""),
        "net (version 2)": ("", ""),
        "net (version 3, newest)": ("50.0", "60.0"),
    }


def test_folders_without_a_digest_keep_their_names_unless_their_commits_conflict():
    for dataset, commit in (("x", "a"), ("y", "b")):
        of_format_2("alonso", 50, commit, dataset=dataset)
        of_format_2("tryfou", 40, dataset=dataset)
        of_format_2("external", 30, commit, dataset=dataset)
    assert set(summary()) == {
        "tryfou",
        "external",
        *(f"alonso ({w}er, bpmbench 0.2.0)" for w in ("old", "new")),
    }


@pytest.mark.parametrize("algo", ["wei", "scheirer", "dixon", "nava"])
def test_a_run_from_before_a_correction_is_another_method_even_if_it_was_made_later(algo):
    right_on(algo, 40, parameters={"weight": 1, "phases": 8})
    of_format_2(algo, 50, parameters={"weight": 2})
    assert summary("mine") == {f"{algo} (older, bpmbench 0.2.0)": ("50.0",), f"{algo} (newer)": ("40.0",)}
    assert not find_sweeps(comparisons()[0][0])


def test_a_moved_class_and_new_keys_at_their_defaults_leave_a_configuration_the_same():
    old, new = ({"_target_": f"bpmbench.harness.{p}.external.External"} for p in ("execution", "planning"))
    of_format_2("external", 50, parameters=old)
    options = {"labels": "original", "archives": "/a"}
    right_on("external", 60, parameters=new | {"unit": "auto", "depends_on": []}, options=options)
    right_on("external", 70, parameters=new | {"unit": "ms"}, options=options, overrides=["algo.unit=ms"])
    assert summary("mine") == {"external (unit=auto)": ("60.0",), "external (unit=ms)": ("70.0",)}
    assert "replaces" in comparisons()[1][0]


def test_a_name_makes_one_row_of_a_file_for_each_dataset_without_a_warning():
    for dataset, count in (("x", 50), ("y", 70)):
        path = f"/{dataset}.csv"
        typed = {"parameters": {"path": path}, "overrides": [f"algo.path={path}"]}
        right_on("external", count, dataset=dataset, name="Ours", files={path: dataset}, **typed)
    assert summary("Mean", "x", "y") == {"Ours": ("60.0", "50.0", "70.0")} and not cautions()


@pytest.mark.parametrize(
    ("algo", "change", "said"),
    [
        ("net", {"code": "other"}, "code"),
        ("net", {"files": {"m": "2"}}, "weights"),
        ("net", {"parameters": {"hop": 2}}, "settings"),
        ("external", {"files": {"m": "2"}}, "versions of one file"),
    ],
)
def test_the_first_screen_warns_of_one_name_over_different_models(algo, change, said):
    right_on(algo, 50, dataset="x", name="Ours", files={"m": "1"})
    right_on(algo, 70, dataset="y", name="Ours", **{"files": {"m": "1"}} | change)
    assert summary("x", "y") == {"Ours": ("50.0", "70.0")}
    standing = separate(find_runs([Path("runs")])[0], [])[0]
    first = next(leaves(document(Material(compare(standing, []), runs=standing))[0].blocks))
    assert first.topic == "Caution" and f"The row Ours joins runs with different {said}" in first.text


def test_two_settings_under_one_name_on_one_dataset_are_both_kept():
    for hop, count in ((1, 50), (2, 70)):
        right_on("net", count, name="Ours", parameters={"hop": hop})
    assert summary("mine") == {"Ours (hop=2)": ("70.0",), "Ours (hop=1)": ("50.0",)}


def seeds(counts, trained="", **options):
    for repeat, count in enumerate(counts):
        path = f"v2/m{repeat}.pt"
        typed = {"parameters": {"weights": path}, "overrides": ["algo.weights=v2/m${repeat}.pt"]}
        right_on("net", count, repeat=repeat, files={path: f"{trained}{repeat}"}, **typed, **options)


def test_repeats_are_one_row_with_a_mean_and_a_deviation_in_every_table_and_add_no_tracks():
    seeds((50, 60, 70), dataset="x")
    seeds((70, 80, 90), dataset="y")
    right_on("rival", 58, dataset="x")
    label = "net (weights=v2/m*.pt)"
    assert summary("x", "y") == {label: ("60.0 ± 10.0", "80.0 ± 10.0"), "rival": ("58.0", "")}
    assert not cautions()
    comparison = comparisons()[0][0]
    ours, rival, _ = csv_rows(table_csv(leaderboard(comparison)))
    assert (ours["Run"], ours["Acc1 4%"], ours["Acc1 4% sd"], ours["Repeats"]) == (label, "60.0", "10.0", "3")
    assert float(ours["Acc1 4% low"]) < 100 * wilson_interval(60, 100)[0]
    assert (ours["Acc1 4% group"], rival["Acc1 4% group"], ours["data"]) == ("a", "a", "x: 100 tracks")
    assert cells(genre_table(comparison, ACCURACY1))[0] == {
        **{"Genre": "x", "n": "50"},
        **{label: "60.00 ± 10.00", "rival": "58.00"},
    }
    assert track_list(comparison).labels == [*(f"{label}, repeat {i}" for i in range(3)), "rival"]
    assert len(provenance_table([entry.run for entry in comparison.entries]).rows) == 4
    assert not find_sweeps(comparison)


def test_the_mean_over_datasets_varies_by_repeat_and_retrained_repeats_are_another_row():
    seeds((50, 60, 70), dataset="x")
    seeds((90, 80, 70), dataset="y")
    assert [*summary("Mean", "y").values()] == [("70.0 ± 0.0", "80.0 ± 10.0")]
    seeds((10, 20, 30), "again", dataset="y")
    assert summary("x", "y") == {
        "net (weights=v2/m*.pt, older)": ("60.0 ± 10.0", ""),
        "net (weights=v2/m*.pt, newer)": ("", "20.0 ± 10.0"),
    }


def test_repeats_that_are_all_alike_are_questioned_and_gain_no_significance():
    seeds([54] * 10)
    right_on("rival", 50)
    [comparison], _ = comparisons()
    assert corrected_p_values(comparison, ACCURACY1)[0, 1] == 2 / 2**4
    assert "gave the same answers" in findings(Overview.of([comparison]))[-1].text


def test_repeats_stay_one_row_in_a_study_and_in_every_figure(call):
    seeds((50, 60, 70), name="Ours")
    seeds((40, 40, 55), name="Ours", degrade=("noise", {"snr_db": 0.0}), experiment="robustness")
    assert call("report", "--out", "out").code == 0
    clean, noisy = rows("out/tables/mine_robustness.csv")
    assert (clean["Acc1 4% sd"], noisy["Acc1 4%"], noisy["Acc1 4% change"]) == ("10.0", "45.0", "-15.0")
    assert (noisy["Method"], noisy["Unchanged"], noisy["Unchanged sd"]) == ("Ours", "85.0", "5.0")
    assert Path("out/README.md").read_text().count("one standard deviation to each side") >= 4


BIBTEX = "@misc{both,\n  title = {A}\n}\n@misc{%s,\n  title = {B}\n}\n"


def published(system, count, training="unseen", **options):
    credit = Credit(f"Author {system}", BIBTEX % system, training)
    more = {"files": {"archive": repr(options)}, "overrides": [f"algo.system={system}", "algo.download=true"]}
    parameters = {"system": system, "download": True}
    return right_on("published", count, parameters=parameters, credit=credit, **more, **options)


def test_a_published_system_is_one_row_with_its_training_its_title_and_its_citation():
    runs = [published("b19", 90, "trained on", dataset="x"), published("b19", 60, dataset="y")]
    runs += [published("b20", 80, "cross-validated", dataset="x"), published("b20", 60, dataset="y")]
    assert summary("x", "y") == {"b19": ("90.0", "60.0"), "b20": ("80.0", "60.0")}
    found, _ = comparisons()
    table = summary_table(Overview.of(found))
    assert [row["x training"] for row in csv_rows(table_csv(table))] == ["trained on", "cross-validated", ""]
    assert "**90.0**<sup>t</sup>" in table_markdown(table) and "t trained on" in table.note
    assert cells(leaderboard(found[0]))[1]["Training"] == "cross-validated"
    assert r"Author b19~\cite{both,b19} &" in table_latex(table, cite=True)
    assert r"\cite" not in table_latex(table)
    assert "and so optimistic: b19 on x." in findings(Overview.of(found))[-1].text
    assert [bibliography(runs).count(f"{{{key},") for key in ("both", "b19", "b20")] == [1, 1, 1]


def test_a_partial_copy_meets_a_published_system_on_the_shared_tracks_and_a_trial_narrows_nothing():
    published("b19", 30)
    right_on("net", 10, TRACKS[:40])
    right_on("net", 2, TRACKS[:2], settings={"limit": 2})
    shared, whole = comparisons()[0]
    assert [(e.label, e.scores.rate(ACCURACY1).percent) for e in shared.entries] == [
        ("b19", "75.00"),
        ("net", "25.00"),
    ]
    assert "only on the 40 tracks" in shared.note and "40 for net; 100 for b19" in shared.note
    assert (whole.title, whole.data) == ("mine (100 tracks)", "mine: 100 tracks")
    assert "only on those that they share" in findings(Overview.of([shared, whole]))[-1].text


def test_two_parts_with_no_track_in_common_each_meet_the_published_system():
    published("b19", 30)
    right_on("a", 10, TRACKS[:40])
    right_on("b", 10, TRACKS[70:])
    shared = [c for c in comparisons()[0] if c.note]
    assert [({e.label for e in c.entries}, len(c.reference)) for c in shared] == [
        ({"a", "b19"}, 40),
        ({"b", "b19"}, 30),
    ]


def test_versions_of_the_labels_are_named_and_never_compared_on_the_tracks_where_they_agree():
    doubled = [replace(track, bpm=track.bpm * (1 + (i < 20))) for i, track in enumerate(TRACKS)]
    right_on("a", 50, options={"labels": "usual"})
    right_on("b", 50, doubled, options={"labels": "percival"})
    found, [note] = comparisons()
    assert [c.title for c in found] == ["mine (labels=percival)", "mine (labels=usual)"]
    assert "same dataset.labels" in note


@pytest.mark.parametrize(
    ("change", "audio", "said"),
    [
        ({"id": "other"}, "a", "one set has t00, and another has other"),
        ({"bpm": 61.5}, "a", "the labels differ: t00 has 60 and 61.5 BPM"),
        ({}, "b", "the audio differs, as for t00"),
    ],
)
def test_sets_that_share_no_track_are_told_why(change, audio, said):
    right_on("a", 1, TRACKS[:1], audio="a")
    right_on("b", 1, [replace(TRACKS[0], **change)], audio=audio)
    [note] = comparisons()[1]
    assert said in note and "epeat the runs" in note


def test_an_interrupted_folder_is_mentioned_only_until_its_run_has_been_repeated():
    def interrupt(folder, content, year):
        os.utime(write(f"runs/{folder}/.unfinished", content), ((year - 1970) * 365.25 * 86400,) * 2)

    def mentioned():
        return {Path(note.split()[1]).name for note in find_runs([Path("runs")])[1]}

    run = right_on("a", 50, parameters={"hop": 1})  # in 2025
    other = replace(run.request, config=run.request.config | {"algo": {"_target_": "a", "hop": 2}})
    interrupt("repeated", json.dumps(asdict(run.request)), 2024)
    interrupt("later", json.dumps(asdict(run.request)), 2026)
    interrupt("other", json.dumps(asdict(other)), 2024)
    interrupt(released := "20240101-000000_a_mine_0a0a0a", "", 2024)
    assert mentioned() == {"later", "other", released}
    run.folder.rename("runs/20250101-000000_a_mine_1b1b1b")
    assert mentioned() == {"later", "other"}


def test_downbeats_get_columns_where_there_are_any():
    run = right_on("a", 50)
    assert "Downbeat F" not in leaderboard(compare([run], [])[0]).columns
    scored = [replace(p, downbeat_scores=BeatScores(0.5, 0.25, 0.75)) for p in run.predictions[:10]]
    with_downbeats = replace(run, predictions=[*scored, *run.predictions[10:]])
    table = leaderboard(compare([with_downbeats, right_on("b", 9, TRACKS[:20])], [])[0])
    assert [cells(table)[0][f"Downbeat {name}"] for name in ("F", "CMLt", "AMLt")] == [
        "0.500",
        "0.250",
        "0.750",
    ]
    assert r"& 50.0 & 25.0 & 75.0 \\" in table_latex(table)


def test_a_genre_named_like_a_row_is_told_apart_in_every_table():
    tracks = [Track(genre, None, 100.0, genre, tuple(np.arange(9.0))) for genre in ("Total", "rock")]
    make_run("nava", [100, 50], tracks, experiment="nava_2004")
    blocks = [*leaves(b for section in document(Material(comparisons()[0])) for b in section.blocks)]
    columns = [[row["Genre"] for row in cells(b)] for b in blocks if "Genre" in getattr(b, "columns", ())]
    assert len(columns) == 8 and all("Total (genre)" in own and own.count("Total") < 2 for own in columns)


def test_among_25_published_systems_a_users_method_keeps_its_rank_and_is_in_every_figure():
    for k in range(25):
        published(f"s{k}", 99 if k < 2 else 14 + 2 * k * (k < 12))
    right_on("net", 15, TRACKS[:40])
    overview = Overview.of(comparisons()[0])
    assert [row.label for row in overview.rows].index("net") == 12
    assert [entry.label for entry in first_entries(overview.columns[0], 3)] == ["s0", "s1", "net"]
    assert "all but s0 and s1 on mine (100 tracks)" in findings(overview)[1].text


def test_tracks_that_the_authors_left_out_are_counted_among_those_compared():
    kind = "track that the authors left out, counted as wrong (drop them)"
    theirs = replace(published("b19", 30), notices=[Notice(kind, name) for name in ("t01", "t98", "t99")])
    found = compare([theirs, right_on("net", 10, TRACKS[:40])], [])
    said = [b for section in document(Material(found)) for b in section.blocks if "authors" in str(b)[:12]]
    sentence = "The authors of b19 left out {} of these tracks, counted as wrong (drop them)."
    assert said == [sentence.format(1), sentence.format(3)]


def test_a_setting_with_a_name_of_its_own_is_no_sweep_of_its_algorithm():
    right_on("net", 50, parameters={"hop": 1})
    right_on("net", 60, parameters={"hop": 2}, name="Ours")
    assert not find_sweeps(comparisons()[0][0])
