from pathlib import Path

from bpmbench.datasets.files import AUDIO_SUFFIXES, UNREADABLE_SUFFIXES, audio_among


def test_what_looks_like_audio_is_taken_or_listed():
    names = ["a.wav", "a.MOV", "live/a.mkv", "b.webm", "b.wma", "c.m4p", "cover.jpg"]
    notices = []
    taken = audio_among([Path("root", name) for name in names], Path("root"), notices)
    assert taken == [Path("root", name) for name in ("a.wav", "live/a.mkv", "b.webm", "b.wma")]
    assert [notice.item for notice in notices] == ["c.m4p", "a.MOV"]
    assert not set(AUDIO_SUFFIXES) & set(UNREADABLE_SUFFIXES)
