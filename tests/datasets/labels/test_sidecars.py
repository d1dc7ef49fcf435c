"""A user's folder, with labels of every form beside the audio or elsewhere."""

import pytest

from bpmbench.datasets import Alonso489, DataError, Folder
from support.files import beat_lines, jams, notices, tempi, tree

AUDIO = {"rock/a.wav": "", "jazz/a.wav": "", "jazz/b.flac": ""}


@pytest.mark.parametrize("label_root", ["labels", "m/annotations"])
@pytest.mark.parametrize(
    "labels",
    [
        {"rock/a.bpm": "140", "jazz/a.wav.bpm": "97", "jazz/b.txt": "122"},
        {"tempo/rock/a.bpm": "140", "beats/jazz/a.beats": beat_lines(97), "B.mirex": "61 122 0.1"},
    ],
)
def test_labels_in_another_folder(labels, label_root):
    corpus = Folder(tree("m", AUDIO), label_root=tree(label_root, labels)).load()
    assert tempi(corpus) == pytest.approx({"rock/a": 140, "jazz/a": 97, "jazz/b": 122}, abs=0.02)


def test_a_label_that_may_be_another_tracks_is_listed_not_used():
    labels = tree("labels", {"a.bpm": "99", "pop/b.bpm": "99", "rock/a.bpm": "140"})
    corpus = Folder(tree("m", AUDIO), label_root=labels).load()
    assert (tempi(corpus), corpus.about.full_size) == ({"rock/a": 140}, 3)
    assert "label that fits several audio files: a (a.bpm)" in notices(corpus)
    assert "label without audio: pop/b" in notices(corpus)


def test_a_label_root_that_labels_nothing_is_refused_though_the_names_hold_tempi():
    with pytest.raises(DataError, match=r"names like 'z\.bpm'"):
        Folder(tree("m", {"a_99bpm.wav": ""}), label_root=tree("labels", {"z.bpm": "99"})).load()


def test_a_folder_without_labels_names_every_other_place_for_them():
    with pytest.raises(DataError, match=r"dataset\.tags=true.*dataset\.label_root.*dataset\.pattern"):
        Folder(tree("m", AUDIO)).load()


def test_a_tempo_file_does_not_hide_the_second_tempo_of_another():
    [track] = Folder(tree("m", {"a.wav": "", "a.bpm": "140", "a.mirex": "70 140 0.25"})).load().tracks
    assert (track.bpm, track.second_bpm, track.weight) == (140, 70, 0.75)


def test_beats_give_the_tempo_only_where_nothing_states_it():
    labels = {
        "a.beats": beat_lines(140),
        "b.txt": beat_lines(97),
        "c.jams": jams(("beat", [(i / 2, 0, 1, 1) for i in range(24)])),
        "d_70bpm.beats": beat_lines(140),
        "e.beats": "500\n1000\n1500",
    }
    corpus = Folder(tree("m", labels | {f"{name.split('.')[0]}.wav": "" for name in labels})).load()
    assert tempi(corpus) == pytest.approx({"a": 140, "b": 97, "c": 120, "d_70bpm": 70}, abs=0.02)
    assert [len(track.beats) for track in corpus.tracks] == [24] * 4
    assert corpus.about.remark == "3 of the tempi taken from beats"
    assert "e.beats: beats 500 apart are not times in seconds" in notices(corpus)


@pytest.mark.parametrize("loader", [Folder, Alonso489])
def test_an_annotation_is_chosen_or_the_choices_are_listed(loader):
    root = tree("m", {"a.wav": "", "a.jams": jams(*(("tempo", [(0, 9, bpm, 1)]) for bpm in (70, 140)))})
    assert tempi(loader(root, annotation=1).load()) == {"a": 140}
    with pytest.raises(DataError, match=r"0: 70 BPM.*1: 140 BPM.*dataset\.annotation"):
        loader(root).load()
    with pytest.raises(DataError, match=r"leave dataset\.annotation out"):
        loader(tree("n", {"a.wav": "", "a.bpm": "99"}), annotation=1).load()
    with pytest.raises(ValueError, match="counts from 0"):
        loader(root, annotation=-1)


def test_label_files_alone_are_tracks_without_audio():
    files = {
        "tempo/rock/a.bpm": "140",
        "beats/rock/a.beats": beat_lines(140),
        "b.wav.txt": "97",
        "README.txt": "x",
    }
    tracks = Folder(tree("m", files)).load().tracks
    assert [(t.id, t.audio, t.bpm, t.genre) for t in tracks] == [
        ("b", None, 97, "unknown"),
        ("rock/a", None, 140, "rock"),
    ]
    assert tracks[1].downbeats == tracks[1].beats[::4]


@pytest.mark.parametrize("label_root", [None, "m"])
@pytest.mark.parametrize("form", ["set_{}.bpm", "{}_tempo.txt", "{0}_{0}_a.bpm"])
def test_labels_with_a_prefix_or_tail_are_matched_beside_their_audio_too(form, label_root):
    files = {
        name: text for n in (91, 92) for name, text in ((f"x/{n}.wav", ""), (f"x/{form.format(n)}", str(n)))
    }
    corpus = Folder(tree("m", files), label_root=label_root).load()
    assert tempi(corpus) == {"x/91": 91, "x/92": 92} and len(corpus.notices) == 1
