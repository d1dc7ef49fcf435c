"""Doubtful labels, and the clips to judge them by."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

from bpmbench.datasets import Ballroom, Excerpt, Gtzan, Track
from bpmbench.harness.report.analysis.listening import listening
from bpmbench.harness.report.analysis.tracks import track_list
from bpmbench.harness.report.output.folder import write_report
from bpmbench.harness.report.sections.blocks import Section
from bpmbench.harness.report.sections.tracks import doubt_table
from support.runs import cells, comparisons, make_run


def beats(bpm):
    return tuple(np.arange(20) * 60 / bpm)


def doubts(comparison):
    return {row["Track"]: row["Reason"] for row in cells(doubt_table(comparison, track_list(comparison)))}


def test_a_label_is_doubted_for_its_beats_or_an_unrelated_consensus_but_not_for_a_shared_octave_error():
    cases = [
        (Track("octave", None, 100.0, beats=beats(100)), 200),
        (Track("three to two", None, 100.0), 150),
        (Track("unrelated", None, 100.0), 117),
        (Track("beats", None, 100.0, beats=beats(50)), 100),
        (Track("second tempo", None, 100.0, beats=beats(117), second_bpm=117.0), 117),
    ]
    for algo in "abc":
        make_run(algo, [bpm for _, bpm in cases], [track for track, _ in cases])
    assert doubts(comparisons()[0][0]) == {
        "unrelated": "the methods agree on 117.0 BPM, no metrical relative",
        "beats": "its own beats run at 50.0 BPM",
    }


def test_librosas_two_estimators_are_one_opinion():
    for algo in ("librosa", "librosa_beats", "c"):
        make_run(algo, [117])
    assert doubts(comparisons()[0][0]) == {}


def test_a_handful_of_the_samples_labels_contradict_their_beats(real_data):
    for name, dataset in (("ballroom", Ballroom), ("gtzan", Gtzan)):
        tracks = dataset(real_data / name).load().with_audio().tracks
        make_run("a", [100] * len(tracks), tracks, dataset=name)
    found = [name.partition("/")[2] for comparison in comparisons()[0] for name in doubts(comparison)]
    assert {"Albums-AnaBelen_Veneo-02", "jazz.00000"} <= set(found) and len(found) <= 6


def drum(path, seconds=12):
    """Hits at 0.2 s and then every half second."""
    samples = np.zeros(seconds * 8000)
    for start in range(1600, len(samples) - 200, 4000):
        samples[start : start + 200] = np.random.default_rng(0).uniform(-0.5, 0.5, 200) * np.linspace(
            1, 0, 200
        )
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, 8000)
    return Path(path)


def heard(most=24):
    [comparison], _ = comparisons()
    return listening(comparison, track_list(comparison), most)


def test_a_clip_is_the_middle_of_what_was_analysed_with_clicks_on_its_onsets():
    track = Track(
        "x", drum("x.wav", 20), 120.0, excerpt=Excerpt(3.1, 10, 16000), beats=tuple(np.arange(0.1, 10, 0.5))
    )
    make_run("a", [90], [track])
    [clip] = heard().clips
    samples, rate = soundfile.read(io.BytesIO(clip.wav))
    assert (clip.start_seconds, len(samples) / rate) == (1, 8)
    assert np.flatnonzero(abs(samples) > 0.1)[0] / rate == pytest.approx(0.1, abs=0.002)
    label, labelled, run = clip.clicks
    assert (label.name, labelled.name, run.name) == ("label: 120.0 BPM", "the labelled beats", "a: 90.0 BPM")
    for clicks in (label, labelled):
        assert clicks.seconds == pytest.approx(np.arange(0.1, 8, 0.5), abs=0.015)
    assert np.diff(run.seconds) == pytest.approx(60 / 90, abs=0.002)


def test_clips_are_bounded_and_a_missing_or_damaged_file_is_a_note():
    Path("damaged.wav").write_text("no audio")
    good = Track("", drum("x.wav", 2), 100.0, beats=beats(120))
    tracks = [replace(good, id=name, audio=Path(f"{name}.wav")) for name in ("gone", "damaged")]
    tracks += [replace(good, id=f"doubtful{i}") for i in range(9)]
    tracks += [replace(good, id=name, beats=None) for name in ("easy", "octave", "hard")]
    make_run("a", [100] * 12 + [200, 77], tracks)
    found = heard(most=6)
    assert [clip.track for clip in found.clips] == ["doubtful0", "doubtful1", "hard", "octave"]
    assert [note[:18] for note in found.notes] == [
        "No clip of gone: t",
        "No clip of damaged",
        "A page holds 24 cl",
    ]


def test_a_run_that_recorded_no_paths_finds_its_audio_below_the_datasets_root():
    for name in ("set/audio/rock/a.b", "set/one/rock/twice", "set/other/rock/twice"):
        drum(f"{name}.wav", 2)
    tracks = [Track(name, None, 100.0) for name in ("rock/a.b", "rock/twice")]
    make_run("a", [77, 77], tracks, options={"root": "set"})
    found = heard()
    assert [clip.track for clip in found.clips] == ["rock/a.b"] and "rock/twice" in found.notes[0]


def test_the_markdown_points_to_the_clips_and_names_the_missing_ones():
    make_run("a", [90, 90], [Track("x", drum("x.wav", 3), 120.0), Track("y", Path("gone.wav"), 120.0)])
    write_report([Section("s", None, [heard()], "Listen")], [], Path("out"), summary=True)
    text = Path("out/README.md").read_text()
    assert "No clip of y" in text and "The clips are in index.html." in text


def test_clips_need_the_page(call):
    make_run("a", [100])
    assert "drop one" in call("report", "--listen", "--summary").refusal
