"""One rule for a label file, a table and JAMS."""

import numpy as np
import pytest

from bpmbench.datasets import Folder, Manifest
from bpmbench.datasets.labels.estimates import read_estimates
from bpmbench.datasets.labels.tempi import Tempi, agreed
from bpmbench.pulse import tempo_of_beats
from support.files import jams, tree, write


@pytest.mark.parametrize(
    ("first", "second", "weight", "expected"),
    [
        (70, 140, 0.25, (140, 70, 0.75)),
        (70, 140, 0.75, (70, 140, 0.75)),
        (140, 70, 0.5, (140, 70, 0.5)),
        (70, 140, 0, (140, 70, 1)),
        (140, 0, 1, (140, None, None)),
        (0, 140, 0, (140, None, None)),
    ],
)
def test_the_stronger_tempo_counts_in_every_form(first, second, weight, expected):
    observations = [(0, 30, first, weight), (0, 30, second, 1 - weight)]
    forms = {"a.mirex": f"{first} {second} {weight}", "b.jams": jams(("tempo", observations))}
    folder = tree("m", forms | {"a.wav": "", "b.wav": ""})
    table = write("t.csv", f"file,bpm,second_bpm,weight\nc,{first},{second},{weight}")
    mirex = write("u.csv", f"file;T1;T2;ST1\nd;{first};{second};{weight:.0%}")
    tracks = [
        track for data in (Folder(folder), Manifest(table), Manifest(mirex)) for track in data.load().tracks
    ]
    assert [(t.bpm, t.second_bpm, t.weight) for t in tracks] == [expected] * 4
    entries = [entry for path in (folder, table, mirex) for entry in read_estimates(path, None, None, [])]
    assert [entry.tempi for entry in entries] == [tuple(filter(None, expected[:2]))] * 4


@pytest.mark.parametrize(
    ("versions", "expected"),
    [
        ([(140,), (140, 70, 0.7)], (140, 70, 0.7)),
        ([(140.3,), (140, 70, 0.7), (140, 70)], (140.3, 70, 0.7)),
        ([(134,), (104, 134, 0.5), (134, 104, 0.5)], (134, 104, 0.5)),
        ([(70,), (140, 70, 0.7)], None),
        ([(140, 70), (140, 93)], None),
        ([(140,), (141,)], None),
        ([(0,), (140,)], None),
    ],
)
def test_several_statements_give_the_fullest_unless_they_contradict(versions, expected):
    for order in (versions, versions[::-1]):
        assert agreed([Tempi(*version) for version in order]) == (expected and Tempi(*expected))


@pytest.mark.parametrize("grid_seconds", [0.01, 0.02, 512 / 22050])
def test_a_trackers_frames_and_missed_beats_do_not_bend_its_tempo(grid_seconds):
    for bpm in range(60, 201):
        times = np.delete(np.arange(0.1, 30, 60 / bpm), [7, 20])
        assert tempo_of_beats(np.round(times / grid_seconds) * grid_seconds) == pytest.approx(bpm, rel=0.005)


def test_beats_that_change_tempo_give_the_prevailing_one_not_a_blend():
    assert tempo_of_beats(np.cumsum([60 / 120] * 40 + [60 / 140] * 25)) == pytest.approx(120, rel=0.002)
