import json
import re

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from support.files import write, write_music


def test_each_file_gets_its_tempo_and_a_bad_one_does_not_stop_the_rest(call):
    soundfile.write("silence.wav", np.zeros(40000), 8000)
    write("dir/locked.m4p", "")
    result = call("estimate", write("bad.wav", ""), write_music("dir/a.wav", 120).parent, "silence.wav")
    assert re.fullmatch(r"120\.0\d BPM\tdir/a.wav\nno estimate\tsilence.wav\n", result.out)
    assert "bad.wav: the file is empty" in result.refusal
    assert "silence.wav: the audio is silent" in result.err and "converted: locked.m4p" in result.err


@pytest.mark.parametrize(("bpm", "expected"), [(120, 60), (160, 80)])
def test_json_with_a_parameter(call, bpm, expected):
    [found] = json.loads(
        call("estimate", write_music("a.wav", bpm), "--json", "--set", "periodicity.max_bpm=100").out
    )
    assert found["bpm"] == pytest.approx(expected, rel=0.01) and found["beats"] and found["windows"]


def test_clicks_are_added_on_the_beats(call):
    [found] = json.loads(call("estimate", write_music("a.wav", 120), "--json", "--clicks", "out/b.wav").out)
    music, (mixed, rate) = soundfile.read("a.wav")[0], soundfile.read("out/b.wav")
    added = np.flatnonzero(np.abs(mixed - 0.5 * music / np.abs(music).max()) > 0.01) / rate
    starts = added[np.diff(added, prepend=-1) > 0.2]
    np.testing.assert_allclose(starts, found["beats"], atol=0.002)


@pytest.mark.parametrize("algo", ["alonso", "tryfou", "dixon", "nava", "wei"])
def test_the_plot_has_a_panel_for_each_stage(call, algo):
    assert call("estimate", write_music("a.wav", 120), "--algo", algo, "--plot", "a.png").code == 0
    assert imread("a.png").shape[0] > 3 * 1.7 * 110


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--algo alonzo", "Did you mean alonso"),
        ("--clicks a.wav", "overwrite the input"),
        ("--algo constant --clicks b.wav", "no beats"),
        ("a.wav --plot p.png", "one input"),
        ("--plot p.doc", ".png"),
    ],
)
def test_mistakes(call, arguments, message):
    assert message in call("estimate", write_music("a.wav", 120), *arguments.split()).refusal
