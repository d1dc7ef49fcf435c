import numpy as np
import pytest

from bpmbench.algorithms import Estimate
from bpmbench.algorithms.peers.command.output import read_estimate


def read(text, seconds=200):
    return read_estimate(text, seconds)


def lines(values, form="{:.2f}"):
    return "\n".join(form.format(value, i % 4 + 1) for i, value in enumerate(values))


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("120", (120,)),
        ("\n 1.115e+02\r\n\r\n", (111.5,)),
        ("111.5 bpm", (111.5,)),
        ("111.5BPM (uncertain)", (111.5,)),
        ("Tempo: 98", (98,)),
        ("[123.5]", (123.5,)),
        ("12 bpm", (12,)),
        ("Loading...\n# version 2\n120\nDone.", (120,)),
        ("Tempo:\n120", (120,)),
        ("loaded 3 models\n120 bpm\ntook 45 ms", (120,)),
        ("70.00\t140.00\t0.30", (140, 70)),
        ("70, 140, 0.8", (70, 140)),
        ("70 140 0.5", (70, 140)),
        ("140.00 nan 1.00", (140,)),
        ("0 140 0", (140,)),
    ],
)
def test_a_tempo_is_read(text, candidates):
    estimate = read(text)
    assert (estimate.bpm, estimate.candidates, estimate.beats) == (candidates[0], candidates, None)


@pytest.mark.parametrize(
    "text", ["", "0", "0.00 bpm", "nan", "-nan", "None", "unknown bpm", "nan nan nan", "0 0 0"]
)
def test_no_tempo_has_a_reason(text):
    estimate = read(text)
    assert estimate.bpm is None and estimate.reason.startswith("the program")


UNCLEAR = {
    "words": "usage: tempo FILE",
    "a log": "read 441000 samples",
    "a log before a bare number": "estimate = 97\n30",
    "a log of another tempo": "120 bpm\nrefined tempo is 97",
    "a log among beats": "0.5\n1.0\n1.5 (weak)\n2.0\n2.5",
    "a count under its heading": "Beats found:\n57",
    "two numbers": "120 0.9",
    "two lines": "120.0\n120.5",
    "no tempo and its confidence": "0\n0.9",
    "two named tempi": "60 bpm\n120 bpm",
    "a named and a bare tempo": "60 bpm\n120",
    "a decimal comma": "111,5",
    "a decimal comma with a unit": "111,5 bpm",
    "three beats on a line": "0.5 1.0 1.5",
    "three beats that end as a weight would": "0.2 0.6 1.0",
    "three tempi": "60 120 180",
    "four beats on a line": "0.5 1.0 1.5 2.0",
    "two tempi without a weight": "60 120 nan",
    "a negative tempo": "-1",
    "a negative named tempo": "-1 bpm",
    "infinity": "inf bpm",
    "tempi, one a line": "60\n120\n180",
    "tempi beyond the audio's end": "220\n221\n222",
    "tempi with strengths": "120 0.5\n60 0.3\n240 0.2",
    "falling times": "0.5\n1.5\n1.0\n2.0",
    "a repeated time": "0.5\n1.0\n1.0\n1.5",
    "a beat at nan": "0.5\nnan\n1.5",
    "milliseconds": "100\n600\n1100",
    "frames of an onset curve": lines(np.arange(100) / 100),
    "numbered beats": "1 0.52\n2 1.03\n3 1.55",
    "beats with decimal commas": "0,5\n1,3\n2,1",
    "tempi of windows": "0.0 121\n1.5 120\n3.0 120",
    "ragged columns": "0.5 1\n1.0\n1.5 3",
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_unclear_output_is_refused_on_one_short_line(case):
    with pytest.raises(ValueError, match=r"\Athe program.{20,170}\Z"):
        read(UNCLEAR[case])


@pytest.mark.parametrize("form", ["{:.2f}", "{:.2f}\t{}", "{:.2f},{}", "{:.2f} 0.93", "{:.2f} 119.5"])
def test_beats_may_have_a_second_column(form):
    beats = 0.25 + 0.5 * np.arange(9)
    estimate = read("Beats:\n" + lines(beats, form))
    assert (estimate.bpm, estimate.beats) == (120, tuple(beats))


def test_beats_on_whole_seconds_are_not_taken_for_line_numbers():
    assert read(lines(range(1, 9), "{} {}")).bpm == 60


@pytest.mark.parametrize("step", [0.01, 512 / 22050])
def test_the_tempo_of_rounded_beats_is_accurate(step):
    for bpm in np.arange(41, 250, 1.7):
        beats = np.round(np.arange(0.1, 30, 60 / bpm) / step) * step
        assert read(lines(beats, "{:.4f}")).bpm == pytest.approx(bpm, rel=5e-3)


def test_a_pause_and_missed_or_stray_beats_do_not_move_the_tempo():
    grid = np.arange(0.1, 40, 60 / 174)
    beats = np.sort([*np.delete(grid, [5, 17, *range(40, 70)]), grid[25] + 0.12, grid[90] + 0.2])
    assert read(lines(beats)).bpm == pytest.approx(174, rel=1e-3)


@pytest.mark.parametrize(("text", "weight"), [("70 140 0.25", 0.75), ("70 140 1", 1), ("70 nan 1", None)])
def test_the_weight_is_that_of_the_tempo_that_counts(text, weight):
    assert read(text).weight == weight


@pytest.mark.parametrize(
    ("column", "bars"),
    [
        ("3 4 1 2 3 4 1 2 3", [2, 6]),
        ("2 0 1 2 0 1 2 0 1", [1, 4, 7]),
        ("0 1 0 0 0 1 0 0 0", [1, 5]),
        ("1 2 1 2 3 1 2 1 2", [0, 2, 5, 7]),
        ("1 2 3 4 1 3 4 1 2", [0, 4, 7]),
        ("0 0 1 2 3 4 1 2 3", [2, 6]),
        ("1 2 3 4 5 6 7 8 9", None),
        ("0 1 0 1 0 1 0 1 0", None),
        ("1 1 1 1 1 1 1 1 1", None),
        ("1 1 1 1 2 2 2 2 3", None),
        ("5 1 4 4 2 1 5 3 3", None),
        ("1 .5 .5 .5 1 .5 .5 .5 1", None),
    ],
)
def test_downbeats_come_from_positions_in_the_bar_and_from_nothing_else(column, bars):
    beats = 0.25 + 0.5 * np.arange(9)
    estimate = read("\n".join(f"{time}\t{mark}" for time, mark in zip(beats, column.split(), strict=True)))
    assert (estimate.beats, estimate.downbeats) == (tuple(beats), bars and tuple(beats[bars]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"tempo": 97}', Estimate(97)),
        ('Loading\n{\n  "BPM": 97.5,\n  "confidence": 0.2\n}\nDone', Estimate(97.5)),
        ('{"tempo": null}', Estimate()),
        ('{"tempo": NaN, "candidates": null, "beats": null, "downbeats": null}', Estimate()),
        ('{"candidates": [97, 194, 48]}', Estimate(97, (97, 194, 48))),
        ('{"tempo": 97, "candidates": [48, 97]}', Estimate(97, (97, 48))),
        ('{"candidates": [48, 97], "weight": 0.25}', Estimate(97, (97, 48), weight=0.75)),
        ('{"tempo": 48, "candidates": [48, 97], "weight": 0.25}', Estimate(48, (48, 97), weight=0.25)),
        ('{"tempo": 97, "beats": [1, 1.5], "downbeats": [1]}', Estimate(97, beats=(1, 1.5), downbeats=(1,))),
        ('{"beats": [[1, 3], [1.5, 1], [2, 2]]}', Estimate(120, beats=(1, 1.5, 2), downbeats=(1.5,))),
        ('{"tempo": null, "beats": [1, 1.5, 2]}', Estimate(120, beats=(1, 1.5, 2))),
        ('{"beats": []}', Estimate(beats=())),
    ],
)
def test_json_is_read(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{'tempo': 97}", "not one JSON object"),
        ('{"tempo": 97', "not one JSON object"),
        ('{"tempo": 97}\n{"tempo": 98}', "not one JSON object"),
        pytest.param('{"tempo": ' + "[" * 100_000, "not one JSON object", id="deep"),
        ('98\n{"tempo": 97}', "only the answer"),
        ('{"error": "no model"}', "no model.*none of the keys"),
        ('{"tempo": 97, "down_beats": [1]}', 'call its key "down_beats" "downbeats"'),
        ('{"tempo": "97"}', "must be a number"),
        ('{"tempo": true}', "must be a number"),
        ('{"tempo": -97}', "no tempo"),
        ('{"beats": 12}', "list of numbers"),
        ('{"candidates": [[97, 0.5], [48, 0.5]]}', "list of numbers"),
        ('{"tempo": 97, "weight": 0.5}', "give two"),
        ('{"candidates": [48, 97], "weight": 30}', "from 0 to 1"),
    ],
)
def test_json_of_another_shape_is_refused(text, cause):
    with pytest.raises(ValueError, match=f"^the program printed.*{cause}"):
        read(text)
