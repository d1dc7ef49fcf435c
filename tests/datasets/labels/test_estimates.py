"""A folder of another program's output, as `algo=external` reads it."""

from fractions import Fraction

import pytest

from bpmbench.datasets import DataError, Excerpt, Track
from bpmbench.datasets.corpus import HOW_READ
from bpmbench.harness.planning.external import External
from support.commands import rows, score
from support.files import beat_lines, jams, tree, write

TRACKS = [Track("a", None, 140), Track("b", None, 97)]


def outcome(files, tracks=TRACKS, **options):
    notices = []
    outcomes = External(tree("out", files | {"b.bpm": "97"}), **options).outcomes(tracks, notices)
    return outcomes["a"], [notice.kind for notice in notices if notice.kind != HOW_READ]


def test_a_trackers_output_alone_is_scored_for_tempo_and_for_beats(call):
    tree("m", {"a.wav": "", "a.beats": beat_lines(140), "b.wav": "", "b.beats": beat_lines(97)})
    tree("out", {"a.beats.txt": beat_lines(140, form="{time:.2f}\n"), "b.beats.txt": ""})
    result = call("run", "algo=external", "algo.path=out", "dataset=folder", "dataset.root=m")
    assert [row["status"] for row in result.predictions.values()] == ["ok", "no_estimate"]
    assert score(result.folder, "accuracy1") == score(result.folder, "beat_f_measure", "70ms") == 50


@pytest.mark.parametrize("folders", [("", "", ""), ("tempo/", "mirex/", "beats/")])
def test_a_tracks_files_become_one_estimate(folders):
    files = {"a.bpm": "140", "a.mirex": "70 140 0.3", "a.beats": beat_lines(70)}
    found, notices = outcome(
        {folder + name: files[name] for folder, name in zip(folders, files, strict=True)}
    )
    assert (found.estimate.candidates, len(found.estimate.beats), notices) == ((140, 70), 24, [])


def test_files_that_contradict_each_other_stop_the_run():
    with pytest.raises(DataError, match=r"a\.mirex: a has another estimate in a\.bpm"):
        outcome({"a.bpm": "70", "a.mirex": "70 140 0.3"})


@pytest.mark.parametrize("name", ["a.beats", "a.txt"])
def test_a_damaged_extra_file_is_listed_and_the_tempo_stands(name):
    found, notices = outcome({"a.bpm": "140", name: "oops"})
    assert (found.estimate.bpm, notices) == (140, ["estimate file that cannot be used"])


@pytest.mark.parametrize("files", [{"a.bpm": "oops", "a.beats": beat_lines(140)}, {"a.beats": "500\n1000"}])
def test_a_damaged_answer_fails_its_track(files):
    assert outcome(files)[0].status == "failed"


def test_beats_are_moved_into_the_excerpt():
    track = Track("a", None, 120, excerpt=Excerpt(10, 1, 16000))
    assert outcome({"a.beats": beat_lines(120)}, [track])[0].estimate.beats == (0.25, 0.75)


def test_an_annotation_is_chosen_or_the_choices_are_listed():
    folder = tree("two", {"a.jams": jams(*(("tempo", [(0, 9, bpm, 1)]) for bpm in (70, 140)))})
    assert External(folder, annotation=1).outcomes(TRACKS, [])["a"].estimate.bpm == 140
    with pytest.raises(DataError, match=r"0: 70 BPM.*1: 140 BPM.*algo\.annotation"):
        External(folder).outcomes(TRACKS, [])


def test_a_key_that_does_not_apply_is_refused():
    with pytest.raises(DataError, match=r"leave algo\.annotation out"):
        External(write("t.csv", "file,bpm\na,140"), annotation=0).outcomes(TRACKS, [])
    with pytest.raises(DataError, match=r"leave algo\.file_column out"):
        outcome({}, file_column="Location")


def test_weis_table_is_both_a_manifest_and_his_estimates(call, real_data):
    table = real_data / "published/edm_tr9_wei_2025.csv"
    result = call(
        "run",
        "algo=external",
        f"algo.path={table}",
        "algo.column=Wei",
        "dataset=manifest",
        f"dataset.path={table}",
    )
    written = [(Fraction(row["bpm"]), Fraction(row["Wei"])) for row in rows(table)]
    assert len(result.predictions) == len(written) == 3780
    right = sum(abs(estimate - bpm) <= bpm / 25 for bpm, estimate in written)
    assert score(result.folder, "accuracy1") == round(right / 37.8, 2)


@pytest.mark.parametrize("downbeats", [beat_lines(140), beat_lines(35, 6, "{time:.3f}\n")])
def test_a_downbeat_file_gives_the_downbeats_and_a_bars_file_is_passed_over(downbeats):
    files = {"a.bpm.txt": "70 140 0.25", "a.beats.txt": beat_lines(70), "a.bars.txt": beat_lines(99)}
    found, notices = outcome(files | {"a.downbeats.txt": downbeats})
    assert found.estimate.downbeats == pytest.approx([0.25 + i * 60 / 35 for i in range(6)], abs=0.001)
    assert (found.estimate.beats[1], found.estimate.weight, notices) == (1.107, 0.75, [])


def test_beats_in_another_unit_fail_their_track_though_its_tempo_is_stated():
    assert "algo.beat_unit" in outcome({"a.bpm": "140", "a.beats": "13\n32\n50\n69"})[0].error
