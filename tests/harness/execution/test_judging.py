"""Every route leads through the one check."""

import json
import re

import numpy as np
import pytest

from bpmbench.algorithms import Alonso, Command, Estimate, Function
from bpmbench.datasets import Ballroom, DataError, Folder, Manifest, Track
from bpmbench.harness.execution.judging import is_trusted, judged
from bpmbench.harness.planning.external import External
from bpmbench.harness.records.prediction import Outcome
from support.commands import rows, score
from support.files import beat_lines, jams, notices, tempi, tree, write, write_music

BEATS = 0.25 + np.arange(40) / 2
TRACK = Track("a", None, 120, beats=tuple(BEATS))
RARE = "rare tempo, used as it is"


def verdict(estimate, track=TRACK, trusted=False):
    found = []
    [prediction] = judged([track], [Outcome(estimate, audio_seconds=20)], found, trusted)
    return prediction, [notice.kind for notice in found]


@pytest.mark.parametrize(
    ("bpm", "usable", "rare"), [(2, 0, 0), (15, 1, 1), (120, 1, 0), (420, 1, 1), (1200, 0, 0)]
)
def test_a_tempo_has_the_same_limits_by_every_route(bpm, usable, rare):
    files = {"a.bpm": str(bpm), "b.jams": jams(("tempo", [(0, 9, bpm, 1)])), "c.beats": beat_lines(bpm)}
    folder, table = tree("e", files | {"z.bpm": "99"}), write("t.csv", f"file,bpm\na,{bpm}\nz,99")
    named = Folder(tree("n", {f"t{bpm}.wav": "", "t99.wav": ""}), pattern=r"t(\d+)")
    for dataset, count in ((Folder(folder), 3), (Manifest(table), 1), (named, 1)):
        corpus = dataset.load()
        assert (len(corpus.tracks), notices(corpus).count(RARE)) == (1 + count * usable, count * rare)
    for path, names in ((folder, "abc"), (table, "a")):
        tracks, found = [Track(name, None, 100) for name in (*names, "z")], []
        outcomes = External(path).outcomes(tracks, found)
        predictions = judged(tracks, list(outcomes.values()), found)
        assert {p.outcome.status for p in predictions[:-1]} == {"ok" if usable else "failed"}
        assert [notice.kind for notice in found].count(RARE) == len(names) * rare
    prediction, kinds = verdict(Estimate(bpm))
    assert (prediction.outcome.status, kinds) == ("ok" if usable else "failed", [RARE] * rare)


@pytest.mark.parametrize(
    ("estimate", "cause"),
    [
        (Estimate(120, beats=np.round(BEATS * 43)), "beyond the audio's end.*frames"),
        (Estimate(120, beats=range(40)), "beyond the audio's end"),
        (Estimate(120, beats=BEATS / 60), "perhaps minutes"),
        (Estimate(120, beats=BEATS[::-1]), "sort the times"),
        (Estimate(120, beats=[1, np.nan]), "no numbers"),
        (Estimate(120, beats=BEATS, downbeats=1000 * BEATS[::4]), "the downbeats"),
        (Estimate(120, (120, 44100)), "not a tempo"),
    ],
)
def test_a_bad_estimate_fails_its_track_and_says_why(estimate, cause):
    outcome = verdict(estimate)[0].outcome
    assert outcome.estimate == Estimate() and re.search(cause, outcome.error)


def test_an_odd_tempo_of_our_own_methods_is_just_wrong():
    assert verdict(Estimate(5), trusted=True)[0].outcome.status == "ok"
    methods = Alonso(), Function("a.b"), Command("true {file}"), External("e")
    assert list(map(is_trusted, methods)) == [True, False, False, False]


def test_beats_must_overlap_their_reference_and_it_must_fit_the_audio():
    late = Track("a", None, 120, beats=tuple(BEATS[30:]))
    assert "same audio" in verdict(Estimate(120, beats=BEATS[:10]), late)[0].outcome.error
    prediction, kinds = verdict(Estimate(120, beats=BEATS), Track("a", None, 120, beats=tuple(BEATS + 30)))
    assert (prediction.outcome.status, prediction.beat_scores, kinds) == (
        "ok",
        None,
        ["beat labels left out"],
    )


def test_beats_that_annotate_a_part_are_scored_on_that_part(call):
    write_music("m/a.wav", 120, seconds=24)
    tree(".", {"m/a.beats": beat_lines(120, 24), "e/a.beats": beat_lines(120, 48)})
    result = call("run", "algo=external", "algo.path=e", "dataset=folder", "dataset.root=m")
    assert (
        score(result.folder, "beat_f_measure", "70ms")
        == score(result.folder, "downbeat_f_measure", "70ms")
        == 100
    )
    assert "from 0.0 to 12.0 of 24.0 s" in result.out
    reading = "1 label file read as beats and downbeats, from column 1"
    assert reading in result.out and reading in (result.folder / "run.json").read_text()


def test_beats_of_a_longer_recording_give_its_tempo_but_are_not_scored():
    write_music("m/a.wav", 120)
    corpus = Folder(tree("m", {"a.beats": beat_lines(120, 99)})).load()
    assert (tempi(corpus), corpus.tracks[0].beats) == ({"a": 120}, None)
    assert "beyond the audio's end at 8.0 s" in notices(corpus)
    estimate = External("m").outcomes(corpus.tracks, found := [])["a"].estimate
    assert (estimate.bpm, estimate.beats, found[-1].kind) == (120, None, "estimated beats left out")


def test_every_route_gives_beats_the_same_tempo():
    text = "\n".join(f"{time:.2f}" for time in np.delete(np.arange(0.1, 20, 60 / 173), 9))
    [track] = Folder(tree("m", {"Jive/a.wav": "", "Jive/a.beats": text})).load().tracks
    assert track.bpm == pytest.approx(173, rel=0.002)
    assert Ballroom("m", labels="beats").load().tracks[0].bpm == track.bpm
    assert External("m").outcomes([track], [])[track.id].estimate.bpm == track.bpm
    assert Command("sh -c 'cat m/Jive/a.beats' {file}").estimate(np.ones(160000), 8000).bpm == track.bpm


LABELS = [Track(f"t{i}", None, 80 + 7.3 * i) for i in range(6)]


def results(header, first, second):
    lines = (f"{track.id},{first(track.bpm)},{second(track.bpm)}" for track in LABELS)
    return write("r.csv", "\n".join([f"file,{header}", *lines]))


@pytest.mark.parametrize("copy", [float, round, int, lambda bpm: 0 if bpm == 80 else bpm])
def test_the_labels_own_column_is_not_scored_unless_it_is_named(copy):
    path = results("tempo,librosa_beats", copy, lambda bpm: bpm * 1.3)
    with pytest.raises(DataError, match=r"(?s)hold tempi: tempo, librosa_beats.*algo\.column"):
        External(path).outcomes(LABELS, [])
    assert External(path, "tempo").outcomes(LABELS, [])["t1"].estimate.bpm == pytest.approx(87, abs=0.5)


@pytest.mark.parametrize(
    ("header", "first"),
    [("estimated_bpm,bpm", round), ("bpm,duration", float), ("bpm,other", lambda x: x + 1.5)],
)
def test_good_estimates_raise_no_alarm(header, first):
    assert External(results(header, first, lambda bpm: bpm + 0.001)).outcomes(LABELS, [])


def test_estimates_that_equal_every_label_are_pointed_out_where_no_other_column_could_be_meant():
    table = write("t.csv", "file,bpm\n" + "".join(f"{i}.wav,{100 + i}\n" for i in range(10)))
    External(table).outcomes(Manifest(table).load().tracks, found := [])
    assert found[-1].kind == "estimates that equal every label"


def test_notices_speak_only_of_the_runs_own_tracks(call):
    tree(".", {f"{f}/t{i}.beats": beat_lines(400 + i) for i in range(6) for f in ("m", "e")})
    result = call("run", "algo=external", "algo.path=e", "dataset=folder", "dataset.root=m", "limit=1")
    [own] = result.predictions
    assert all(own in row["item"] for row in rows(result.folder / "notices.csv"))


def test_the_estimate_command_checks_a_users_function(call):
    write("slow_one.py", "def f(samples, rate): return 0.5")
    arguments = ["--algo", "function", "--set", "callable=slow_one.f", "--json"]
    [found] = json.loads(call("estimate", write_music("a.wav", 120), *arguments).out)
    assert found["bpm"] is None and "'0.5' is not a tempo" in found["error"]
