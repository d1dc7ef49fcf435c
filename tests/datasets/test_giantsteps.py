from collections import Counter

import pytest

from bpmbench.datasets import GiantSteps
from bpmbench.datasets.labels.subset import listed_tracks
from support.commands import score
from support.files import jams, notices, tempi, tree, write
from support.layouts import GIANTSTEPS


def test_the_second_version_has_weights_and_leaves_out_tracks_without_a_tempo():
    corpus = GiantSteps(tree("g", GIANTSTEPS)).load()
    assert [(t.bpm, t.second_bpm, t.weight, t.genre) for t in corpus.tracks] == [
        (127, None, None, "electronica"),
        (174, 87, 0.75, "drum-and-bass"),
    ]
    assert notices(corpus) == "audio without a usable label: 3041381.LOFI: its annotators found no tempo"


def test_the_first_version_says_so_and_its_folds_can_be_listed():
    root = tree("g", GIANTSTEPS)
    corpus = GiantSteps(root, labels="v1").load()
    assert tempi(corpus) == {"1030011.LOFI": 126, "28952.LOFI": 87, "3041381.LOFI": 120}
    assert (corpus.about.full_size, corpus.about.remark) == (664, "version 1 of the tempi")
    assert list(tempi(listed_tracks(corpus, root / "splits/fold01.txt"))) == ["1030011.LOFI", "3041381.LOFI"]


def test_a_copy_with_jams_alone_and_renamed_audio():
    files = {
        "7.mp3": "",
        "annotations/jams/7.LOFI.jams": jams(("tempo", [(0, 9, 87, 1)]), ("tag_open", [(0, 9, "dub", 1)])),
        "annotations_v2/jams/7.LOFI.jams": jams(("tempo", [(0, 9, 87, 0.25), (0, 9, 174, 0.75)])),
    }
    [track] = GiantSteps(tree("g", files)).load().tracks
    assert (track.id, track.audio.name, track.bpm, track.genre) == ("7.LOFI", "7.mp3", 174, "dub")


def in_form(form, tempi):
    """{name: (T1, T2, weight of T1)} as estimates."""
    if form == "table":
        rows = (f"{name}.mp3,{a},{b},{weight}\n" for name, (a, b, weight) in tempi.items())
        return write("t.csv", "file,bpm,second_bpm,weight\n" + "".join(rows))
    for name, (a, b, weight) in tempi.items():
        as_jams = jams(("tempo", [(0, 120, a, weight), (0, 120, b, 1 - weight)]))
        write(f"out/{name}.{form}", as_jams if form == "jams" else f"{a}\t{b}\t{weight}")
    return "out"


@pytest.mark.parametrize("form", ["published", "mirex", "jams", "table"])
def test_version_1_against_version_2_gives_the_published_scores(call, real_data, form):
    folder = real_data / "giantsteps/annotations"
    first = {path.stem: (float(path.read_text()), 0, 1) for path in folder.glob("tempo/*.bpm")}
    path = folder if form == "published" else in_form(form, first)
    result = call("run", "algo=external", f"algo.path={path}", "dataset=giantsteps", f"data_dir={real_data}")
    assert (score(result.folder, "accuracy1"), score(result.folder, "accuracy2")) == (81.69, 91.23)
    genres = Counter(row["genre"] for row in result.predictions.values())
    assert (genres.total(), genres["trance"], genres["unknown"]) == (661, 74, 0)
    assert "partial" not in result.out


def test_version_2_as_a_table_scores_in_full_against_itself(call, real_data):
    files = real_data.glob("giantsteps/annotations_v2/mirex/*")
    table = in_form("table", {path.stem: path.read_text().split() for path in files})
    for words in (
        [f"algo.path={table}", "dataset=giantsteps", f"data_dir={real_data}"],
        [f"algo.path={real_data}/giantsteps/annotations_v2", "dataset=manifest", f"dataset.path={table}"],
    ):
        result = call("run", "algo=external", *words)
        assert (len(result.predictions), score(result.folder, "accuracy1")) == (661, 100)
