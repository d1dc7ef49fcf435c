"""Names that differ from the tracks' by a prefix or a tail."""

from typing import NamedTuple

import pytest

from bpmbench.datasets import Track
from bpmbench.datasets.labels.matching import Wording, match_names

AFFIX = "names matched without a prefix or tail"


class Name(NamedTuple):
    name: str
    where: str = ""


def matched(ids, names):
    notices = []
    tracks = [Track(track_id, None, 100) for track_id in ids]
    found = match_names(tracks, [*map(Name, names)], Wording("missing", "ambiguous"), notices)
    return {track_id: items[0].name for track_id, items in found.items()}, [n.kind for n in notices]


FORMS = [
    ("blues/blues.{n:05}", "gtzan_blues_{n:05}"),
    ("{n}.LOFI", "giantsteps_{n}"),
    ("{n}.clip", "acm_mirum_{n}"),
    ("{n:03}", "hainsworth_{n:03}"),
    ("hainsworth_{n:03}", "/home/x/wavs/{n:03}.wav"),
    ("Jive/Media-{n}", "ballroom_Media-{n}"),
    ("SMC_{n:03}", "SMC_{n:03}_{odd}_1_1_a"),
    ("{n:03} Title {odd}", "{n:03}"),
    ("take {n}", "take_{n}.wav.madmom"),
    ("{n}_mix", "{n}_beats"),
]


@pytest.mark.parametrize(("ours", "theirs"), FORMS)
@pytest.mark.parametrize(("tracks", "names"), [(30, 30), (3, 30), (30, 3)])
def test_a_set_is_matched_with_one_notice_also_where_one_side_is_partial(ours, theirs, tracks, names):
    ids, written = ([form.format(n=n, odd=n % 3) for n in range(1, 31)] for form in (ours, theirs))
    found, notices = matched(ids[:tracks], written[:names])
    assert found == dict(zip(ids[:tracks], written[:names], strict=False))
    assert [kind for kind in notices if kind != "missing"] == [AFFIX]


@pytest.mark.parametrize(
    ("ids", "names", "expected"),
    [
        (["test_1", "test_2"], ["train_1", "train_2"], {}),
        (["a_v1", "b_v1"], ["a_v2", "b_v2"], {}),
        (["001", "002"], ["smc_001", "smc_002", "hainsworth_001", "hainsworth_002"], {}),
        (["a", "b"], ["a_x", "a_y", "b_x", "b_y"], {}),
        (["a", "b", "c"], ["a", "b", "c_remix"], {"a": "a", "b": "b"}),
        (["a", "b"], ["a_remix"], {}),
        (["a"], ["a_2_beats", "b_beats", "c_beats"], {}),
        (["a", "a_2"], ["a_beats", "a_2_beats"], {"a": "a_beats", "a_2": "a_2_beats"}),
        (["x/a", "y/a", "y/b"], ["x/p_a", "p_b", "README"], {"x/a": "x/p_a", "y/b": "p_b"}),
    ],
)
def test_only_a_pairing_that_is_one_to_one_counts(ids, names, expected):
    assert matched(ids, names)[0] == expected


def test_many_tracks_of_one_base_name_are_told_apart_by_their_folders():
    ids = [f"{n}/mixture" for n in range(5000)]
    assert len(matched(ids, [f"/data/{name}.wav" for name in ids])[0]) == 5000
