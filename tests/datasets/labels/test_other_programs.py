"""Files as pandas, scripts and other programs write them, read as labels and as estimates."""

import json

import numpy as np
import pandas as pd
import pytest
import soundfile

from bpmbench.algorithms import Estimate
from bpmbench.datasets import DataError, Folder, Manifest, Track
from bpmbench.datasets.labels import sidecars
from bpmbench.datasets.labels.checks import Implausible
from bpmbench.datasets.labels.names import NAME_PATTERN, tempo_in_name
from bpmbench.harness.execution.judging import check_estimate, how_answered
from bpmbench.harness.planning.external import External
from bpmbench.harness.records.prediction import Outcome
from support.files import jams, notices, tempi, tree, write

BPMS = {"a": 132.0, "b": 96.0, "c": 150.0}
RIGHT = pytest.approx(BPMS, rel=0.001)
AUDIO = {f"{name}.wav": "" for name in BPMS}
FRAME = pd.DataFrame({"file": list(AUDIO), "bpm": list(BPMS.values())})


def beats(bpm):
    return np.round(0.3 + np.arange(16) * 60 / bpm, 4).tolist()


def lines(items):
    return "".join(f"{item}\n" for item in items)


def each(ending, content):
    return {name + ending: content(bpm) for name, bpm in BPMS.items()}


def estimates(path, **keys):
    outcomes = External(path, **keys).outcomes([Track(name, None, 77.7) for name in BPMS], [])
    return {name: outcome.estimate for name, outcome in outcomes.items()}


def estimated(path, **keys):
    return {name: estimate.bpm for name, estimate in estimates(path, **keys).items()}


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=o) for o in ("records", "columns", "index", "split", "table", "values")),
        *(FRAME.set_index("file").to_json(orient=o) for o in ("columns", "index", "split", "table")),
        *(pd.Series(BPMS).to_json(orient=o) for o in ("index", "split")),
        pd.Series(BPMS).to_csv(),
        lines(f"{name}.wav: {bpm} BPM" for name, bpm in BPMS.items()),
        lines(f"{bpm} {name}.wav" for name, bpm in BPMS.items()),
        pd.Series(BPMS, name="bpm").to_csv(),
        FRAME.to_csv(sep=" ", index=False),
        FRAME.rename(columns={"file": "audio_filepath"}).to_json(orient="records", lines=True),
        json.dumps({"path": "/data", "files": FRAME.to_dict("records")}),
        json.dumps({"model": "mine", "output": BPMS}),
        lines(json.dumps({"track_id": name, "beats": beats(bpm)}) for name, bpm in BPMS.items()),
    ],
)
def test_tables(text):
    assert tempi(Manifest(write("t.txt", text)).load()) == RIGHT
    assert estimated("t.txt") == RIGHT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('file,bpm\na,"132,66"\nb,"96,48"\nc,"150,75"', "two tempi with a comma"),
        ("file,beats\na,64\nb,48", r"algo\.column"),
        ('file,mine,beats\na,66,"[1, 1.5, 2]"', r"algo\.column"),
        ("file,bpm,length_aware\na,77.7,80\nb,77.7,75", "equals the labels"),
        (",bpm\n0,132\n1,96", r"algo\.file_column"),
        ("mix,stem,bpm\na.wav,b.wav,132", r"algo\.file_column"),
    ],
)
def test_a_table_with_two_readings_is_refused(text, message):
    with pytest.raises(DataError, match=message):
        estimated(write("t.csv", text))


@pytest.mark.parametrize(
    "files",
    [
        each(".json", str),
        each(".json", lambda bpm: f"[{bpm}]"),
        each(".csv", lambda bpm: f"tempo_std,min_bpm,bpm\n12.5,60,{bpm}"),
        each(".csv", lambda bpm: lines(["frame,tempo", *(f"{i},{bpm}" for i in range(9))])),
        each(".json", lambda bpm: json.dumps(beats(bpm))),
        each(".json", lambda bpm: json.dumps({"tempo": [bpm], "segments": [{"start": 0}]})),
        each(".json", lambda bpm: json.dumps({"rhythm": {"bpm": bpm, "beats_position": beats(bpm)}})),
        each(".beats.json", lambda bpm: json.dumps({"beats": [{"start": time} for time in beats(bpm)]})),
        each(".txt", lambda bpm: f"duration: 30.0\nEstimated tempo: {bpm} BPM\n"),
        each(".csv", lambda bpm: lines(["Name,Start", *(f"M,0:{time:07.4f}" for time in beats(bpm))])),
        each("_bpm.txt", str) | each("_beats.txt", lambda bpm: lines(beats(bpm))),
        each("_beats.txt", lambda bpm: lines(beats(bpm)))
        | each("_downbeats.txt", lambda bpm: lines(beats(bpm)[::4]))
        | each("_onsets.txt", lambda bpm: lines(beats(2 * bpm))),
        each(".bpm", str) | each(".json", lambda bpm: json.dumps({"bpm": bpm / 2})),
    ],
)
def test_a_file_for_each_track(files):
    assert tempi(Folder(tree("m", AUDIO | files)).load()) == RIGHT
    assert estimated(tree("out", files)) == RIGHT


@pytest.mark.parametrize(
    ("text", "kind"), [("30.0 132", "two unrelated tempi"), ("time,bpm\n0,80\n5,132", "without an end")]
)
def test_a_reading_that_rests_on_an_assumption_says_so(text, kind):
    assert kind in notices(Folder(tree("m", {"a.wav": "", "a.bpm": text})).load())


def test_a_set_at_exactly_60_bpm_is_questioned():
    corpus = Folder(tree("m", AUDIO | each(".json", lambda _: "[0, 1, 2, 3, 4]"))).load()
    assert "Were row numbers taken for seconds?" in notices(corpus)


def test_a_jams_files_frames_cost_it_only_its_beats():
    frames = ("beat", [(20 * i, 0, 1, 1) for i in range(9)])
    corpus = Folder(tree("m", {"a.wav": "", "a.jams": jams(("tempo", [(0, 9, 132, 1)]), frames)})).load()
    assert (corpus.tracks[0].bpm, corpus.tracks[0].beats) == (132, None)
    assert "not times in seconds" in notices(corpus)


def test_json_beats_pass_the_check_and_take_a_unit():
    out = tree("out", each(".json", lambda bpm: json.dumps({"beats": [1000 * time for time in beats(bpm)]})))
    with pytest.raises(DataError, match=r"not times in seconds.*algo\.beat_unit"):
        estimated(out)
    assert estimates(out, beat_unit="ms")["a"].beats == pytest.approx(beats(132))


def test_a_name_counts_before_a_json_file():
    corpus = Folder(tree("m", {"a_120bpm.wav": "", "a_120bpm.json": '{"bpm": 60}'})).load()
    assert tempi(corpus) == {"a_120bpm": 120} and "disagrees" in notices(corpus)


@pytest.mark.parametrize(
    "files",
    [
        each(".csv", lambda bpm: lines(["downbeat", *beats(bpm / 4)])),
        each("_downbeats.txt", lambda bpm: lines(beats(bpm / 4))),
        each("_onsets.txt", lambda bpm: lines(beats(2 * bpm))),
        each(".csv", lambda bpm: lines(["bar,time", *(f"{i},{t}" for i, t in enumerate(beats(bpm / 4)))])),
        each(".csv", lambda _: lines(["time,rms", *(f"{i / 2},{i * 7 % 10 / 10}" for i in range(16))])),
        each(".csv", lambda bpm: f"true_bpm,pred_bpm\n{bpm - 20},{bpm}"),
        each(".txt", lambda _: "max tempo: 200"),
        each("_key.txt", lambda _: "11"),
    ],
)
def test_other_annotations_give_no_tempo(files):
    with pytest.raises(DataError, match="none of the 3 tracks"):
        Folder(tree("m", AUDIO | files)).load()


def test_a_manifests_beats_are_scored_on_the_part_that_they_cover():
    soundfile.write("a.wav", np.zeros(30 * 8000), 8000)
    [track] = Manifest(write("t.json", json.dumps({"a.wav": beats(120)}))).load().tracks
    assert track.beat_span == pytest.approx((0.05, 8.05))


@pytest.mark.parametrize("name", ["70_140bpm", "120 bis 140 bpm", "de 90 à 140 BPM", "130_till_140bpm"])
def test_a_tempo_that_may_end_a_range_in_a_name_gets_a_notice(name):
    assert tempo_in_name(f"{name}.wav", NAME_PATTERN, found := []) == 140 and found


@pytest.mark.parametrize("name", ["12 Dub 140bpm", "808_kick_140bpm", "90 Shaker 140bpm", "1990 mix 140bpm"])
def test_other_numbers_before_a_tempo_get_no_notice(name):
    assert tempo_in_name(f"{name}.wav", NAME_PATTERN, found := []) == 140 and not found


def test_a_functions_row_numbers_are_no_beats():
    check_estimate(Estimate(60, beats=(0, 1, 2, 3, 4)), "a", 30, [])
    with pytest.raises(Implausible, match="row numbers"):
        check_estimate(Estimate(132, beats=(0, 1, 2, 3, 4)), "a", 30, [])


def test_an_estimators_answers_are_described():
    outcomes = [Outcome(Estimate(120, beats=(0.5, 1))), Outcome(Estimate(90)), Outcome(error="crashed")]
    assert how_answered(outcomes).item == (
        "2 answers read from the estimator: 2 with a tempo in BPM, 1 with beats in seconds"
    )


def test_the_released_arguments_of_sidecars():
    both = jams(*(("tempo", [(0, 9, bpm, 1)]) for bpm in (70, 140)))
    [piece] = sidecars.pieces(tree("m", {"a.wav": "", "a.jams": both, "a.beats": "0.5\n1"}), [])
    piece = sidecars.Piece(piece.id, piece.audio, piece.genre, piece.tempo_files, piece.beat_file)
    assert sidecars.sidecar_tempi(piece, [], 1).bpm == 140
    assert sidecars.sidecar_beats(piece, [], 1, needed=False) == (0.5, 1)
