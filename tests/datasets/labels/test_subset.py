from pathlib import Path

import pytest

from bpmbench.datasets import About, Corpus, DataError, Track
from bpmbench.datasets.labels.subset import listed_tracks
from support.files import notices, write

IDS = ["blues/blues.00012", "1030011.LOFI", "x/a", "y/a", "x/Waltz #2"]
CORPUS = Corpus(About("set", remark="v2"), [Track(name, Path(f"/m/{name}.wav"), 100) for name in IDS])


def listed(content):
    return listed_tracks(CORPUS, write("fold.txt", content))


@pytest.mark.parametrize(
    ("line", "track"),
    [
        ("blues/blues.00012.wav", 0),
        ("./genres/blues/blues.00012.au\tblues", 0),
        ("blues.00012", 0),
        ("1030011.LOFI.mp3", 1),
        ("1030011.lofi  # hard", 1),
        ('"C:\\music\\y\\a.mp3"', 3),
        ("Waltz #2.wav", 4),
        ("file:///m/x/Waltz%20%232.wav", 4),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_line_names_a_track_as_an_estimate_does(line, track, encoding):
    subset = listed(f"# fold 1\r\n\r\n{line}\r\n{line}".encode(encoding))
    assert ([t.id for t in subset.tracks], subset.notices) == ([IDS[track]], [])


def test_a_subset_says_what_it_is_and_what_it_lacks():
    subset = listed("y/a\ngone\na\nblues.00012")
    assert [track.id for track in subset.tracks] == ["blues/blues.00012", "y/a"]
    assert (subset.about.full_size, subset.about.remark) == (5, "v2, subset listed in fold.txt")
    assert notices(subset).splitlines() == [
        "listed track that is missing: gone (fold.txt, line 2)",
        "listed name that fits several tracks: a (fold.txt, line 3)",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# nothing\n", "lists no tracks"),
        ("gone", "names like 'gone', the dataset like 'blues/blues.00012'"),
        ("x/a\t0\ny/a\t1", "several parts"),
        ("x/a\ttrain\ny/a\ttest", "several parts"),
    ],
)
def test_a_list_that_picks_no_subset_is_refused(content, message):
    with pytest.raises(DataError, match=message):
        listed(content)
