import json

import pytest

from bpmbench.datasets import DataError
from bpmbench.datasets.labels.jams import read_jams
from bpmbench.datasets.labels.tempi import Label, Tempi
from support.files import jams, write

SLOW, FAST = (("tempo", [(0, 30, bpm, 1)]) for bpm in (70, 140))
BEATS, BARS = (("beat", [(time, 0, 1, None) for time in times]) for times in ((1, 1.5, 2), (1, 3)))


def read(text, annotation=None):
    notices = []
    return read_jams(write("a.jams", text), annotation, notices), [notice.item for notice in notices]


@pytest.mark.parametrize(
    "observations",
    [
        [(0, 0.5, 105, 1), (0.5, 5, 140, 0.6), (5.5, 0.5, 112, 1)],
        [(0, 0, 105, None), (12, 0, 140, None)],  # marks, of which the last holds to the end
        [(0, 9, 140, 1), (9, 12, 100, 1), (21, 9, 140, 1)],
        [(0, 12, 100, 1), (12, 6, 139.5, 1), (18, 6, 140, 1), (24, 6, 140.5, 1)],
        [(0, 4, 90, 0.9), (0, 4, 180, 0.1), (4, 26, 70, 0.4), (4, 26, 140, 0.6)],
    ],
)
def test_the_tempo_that_lasts_longest_counts_with_a_notice(observations):
    label, [notice] = read(jams(("tempo", observations)))
    assert label.tempi.bpm == 140
    assert label.tempi.second_bpm in (None, 70)
    assert "used 140" in notice


def test_a_steady_tempo_in_several_parts_needs_no_notice():
    assert read(jams(("tempo", [(0, 9, 140, 1), (9, 9, 140, 1)]))) == (Label(Tempi(140)), [])


def test_the_dense_form():
    data = {"time": [0, 0], "duration": [9, 9], "value": [60, 120], "confidence": [0.25, 0.75]}
    label, _ = read(json.dumps({"annotations": [{"namespace": "tempo", "data": data}]}))
    assert label.tempi == Tempi(120, 60, 0.75)


@pytest.mark.parametrize("observations", [[], [(0, 9, 0, 1)], [(0, 9, None, 1)], [(0, 9, float("nan"), 1)]])
def test_no_tempo(observations):
    assert read(jams(("tempo", observations)))[0].tempi == Tempi(0)


def test_annotations_are_counted_among_those_of_tempo():
    text = jams(BEATS, SLOW, FAST)
    assert [read(text, number)[0] for number in (0, 1)] == [Label(Tempi(b), (1, 1.5, 2)) for b in (70, 140)]
    assert read(jams(FAST, FAST))[0].tempi == Tempi(140)
    choices = r"\(0: 70 BPM, version 2.0; 1: 140 BPM, version 3.0\).*annotation=N"
    with pytest.raises(DataError, match=f"several annotations {choices}"):
        read(text)
    with pytest.raises(DataError, match=f"no annotation 2 {choices}"):
        read(text, 2)


def test_beat_annotations_are_chosen_too_and_never_guessed():
    assert read(jams(BARS, BEATS), 1)[0] == Label(beats=(1, 1.5, 2))
    assert read(jams(SLOW, BARS, FAST, BEATS), 1)[0] == Label(Tempi(140), (1, 1.5, 2))
    assert read(jams(FAST, BARS, BEATS)) == (Label(Tempi(140)), ["a.jams has 2 beat annotations that differ"])
    with pytest.raises(DataError, match=r"0: 2 beats.*1: 3 beats"):
        read(jams(BARS, BEATS))


@pytest.mark.parametrize(
    "text", ["", "[1]", "{}", '{"annotations": [{"namespace": "tempo"}]}', jams(("tempo", [(0, 9, -1, 1)]))]
)
def test_a_damaged_file_is_named(text):
    with pytest.raises(DataError, match=r"a\.jams is not valid JAMS"):
        read(text)


@pytest.mark.parametrize("value", [lambda n: n, lambda n: {"position": n, "measure": 1}])
def test_positions_give_downbeats_and_the_annotations_own_times_give_its_span(value):
    content = json.loads(jams(("beat", [(4 + i / 2, 0, value(i % 3 + 1), 1) for i in range(7)])))
    content["annotations"][0] |= {"time": 3.5, "duration": 4}
    label, _ = read(json.dumps(content))
    assert (label.downbeats, label.span) == ((4, 5.5, 7), (3.5, 7.5))
