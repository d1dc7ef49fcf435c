"""Each loader on a miniature copy of its real layout."""

import unicodedata
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from bpmbench.datasets import (
    Alonso489,
    Ballroom,
    DataError,
    Demo,
    EdmTr9,
    Folder,
    GiantSteps,
    Gtzan,
    Songs,
    read_audio,
)
from bpmbench.datasets.demo import genre_counts
from bpmbench.datasets.labels.estimates import Entry, match_estimates
from support.files import notices, tempi, tree, write, write_music
from support.layouts import BALLROOM, EDM_TR9, GIANTSTEPS, GTZAN, SONGS

LAYOUTS = {
    Ballroom: (
        BALLROOM,
        {"Waltz/Media-1": 87, "Rumba-Misc/Albums-Fire-08": 100, "Rumba-American/Albums-Fire-09": 101},
    ),
    Songs: (
        SONGS,
        {
            "Abba/Gold/20 sec/01-A, B & (C)!": 101.5,
            "Alan_Parsons_Project/Tales/20sec/02-Raven": 80,
            "greek/08 Kapoios  peftei...": 23,
            "Papakonstantinou/20 sec/15-AudioTrack 15": 90,
            "Xatzidakis/20 sec/16-AudioTrack 15": 242,
        },
    ),
    Gtzan: (GTZAN, {"blues/blues.00000": 125.87, "jazz/jazz.00054": 84.1}),
    EdmTr9: (EDM_TR9, {"120bpm_tr9_drm_id_001_0001": 120, "138bpm_tr9_drm_id_001_0158": 138}),
    GiantSteps: (GIANTSTEPS, {"1030011.LOFI": 127, "28952.LOFI": 174}),
    Alonso489: ({"Jazz/a.wav": "", "Jazz/a.bpm": "99"}, {"Jazz/a": 99}),
}
JUNK = {"__MACOSX/x/._120bpm.wav": "", "._130bpm.wav": "", ".DS_Store": "", ".Trash/99bpm.wav": ""}


@pytest.mark.parametrize("loader", LAYOUTS)
def test_a_loader_finds_its_tracks_among_junk_and_writes_nothing(loader):
    files, expected = LAYOUTS[loader]
    root = tree("root", files | JUNK)
    (root / "loop").symlink_to(".")
    (root / "up").symlink_to("..")
    (root / "self").symlink_to("self")
    before = sorted(root.rglob("*"))
    corpus = loader(root).load()
    assert tempi(corpus) == pytest.approx(expected)
    assert all(track.audio.exists() for track in corpus.tracks)
    assert corpus.about.citation and corpus.about.licence
    assert "bpm.wav" not in notices(corpus)
    assert sorted(root.rglob("*")) == before


@pytest.mark.parametrize("loader", [Ballroom, Songs, Gtzan, EdmTr9, GiantSteps])
def test_ids_are_the_same_from_the_parent_folder(loader):
    files, expected = LAYOUTS[loader]
    tree("parent/unpacked", files if loader is not Songs else {})
    tree("parent", files if loader is Songs else {})
    inner = "parent/Songs_Data_annotations_Results" if loader is Songs else "parent/unpacked"
    assert tempi(loader("parent").load()).keys() == tempi(loader(inner).load()).keys() == expected.keys()


@pytest.mark.parametrize("loader", [Ballroom, Songs, Gtzan, EdmTr9, GiantSteps])
def test_a_missing_dataset_says_where_it_looked_and_how_to_get_it(loader):
    with pytest.raises(DataError, match=rf"(?s)nowhere.*dataset={loader.ABOUT.name} dataset.download=true"):
        loader("nowhere").load()


@pytest.mark.parametrize("loader", [Ballroom, Songs, Gtzan, EdmTr9, GiantSteps])
def test_other_collections_below_the_root_are_listed_not_scored(loader):
    root = tree(
        "data",
        BALLROOM | SONGS | GTZAN | EDM_TR9 | GIANTSTEPS | {"mine/99bpm.wav": "", "mine/99bpm.bpm": "99"},
    )
    corpus = loader(root).load()
    assert tempi(corpus).keys() == LAYOUTS[loader][1].keys()
    assert f"audio that is not {corpus.about.name}: mine/99bpm.wav" in notices(corpus)


@pytest.mark.parametrize(
    ("loader", "folder"), [(Ballroom, "BallroomData"), (Gtzan, "genres_original"), (GiantSteps, "audio")]
)
def test_a_root_that_is_the_audio_archives_folder_finds_the_labels_beside_it(loader, folder):
    files, expected = LAYOUTS[loader]
    assert tempi(loader(tree("data", files) / folder).load()) == pytest.approx(expected)


@pytest.mark.parametrize("loader", [Ballroom, Songs, Gtzan, GiantSteps, Alonso489])
def test_labels_are_taken_from_the_label_root_alone(loader):
    files, expected = LAYOUTS[loader]
    labels = {name: text for name, text in files.items() if name.endswith((".bpm", ".mirex"))}
    root = tree("audio", files | dict.fromkeys(labels, "55"))
    assert tempi(loader(root, label_root=tree("far/away", labels)).load()) == pytest.approx(expected)
    with pytest.raises(DataError, match=r"nowhere is not a folder.*dataset\.label_root"):
        loader(root, label_root="nowhere").load()


def test_ballroom_merges_the_rumbas_and_lists_what_it_cannot_pair():
    corpus = Ballroom(tree("b", BALLROOM)).load()
    assert Counter(track.genre for track in corpus.tracks) == {"Rumba": 2, "Waltz": 1}
    assert "label without audio: BallroomAnnotations/ballroomGroundTruth/Media-2.bpm" in notices(corpus)
    assert "audio without a usable label: BallroomData/Jive/Media-3.wav" in notices(corpus)


def test_ballroom_can_take_tempi_from_beats_and_drop_duplicates():
    root = tree("b", BALLROOM)
    assert tempi(Ballroom(root, labels="beats").load()) == {"Waltz/Media-1": 120}
    dropped = Ballroom(root, duplicates="drop").load()
    assert set(tempi(dropped)) == {"Waltz/Media-1", "Rumba-Misc/Albums-Fire-08"}
    assert dropped.about.full_size == 685


def test_ballroom_in_mirdatas_layout_and_with_a_second_copy():
    files = {
        "audio/Tango/a.mp3": "",
        "audio/Tango/a.WAV": "",
        "annotations/tempo/a.bpm": "128",
        "annotations/beats/a.beats": "1 1\n2 2",
    }
    corpus = Ballroom(tree("b/B_1.0", files).parent).load()
    [track] = corpus.tracks
    assert (track.id, track.genre, track.audio.suffix, track.beats) == ("Tango/a", "Tango", ".WAV", (1, 2))
    assert "second copy" in notices(corpus)


def test_songs_genres_come_from_the_top_folder_with_their_credit():
    corpus = Songs(tree("s", SONGS)).load()
    assert Counter(track.genre for track in corpus.tracks) == {"Rock": 2, "Balkan and Greek": 3}
    assert "model-labelled" in corpus.about.remark
    assert corpus.notices == []


def test_songs_misnamed_track_is_matched_under_the_contests_name():
    entry = Entry("Xatzidakis/20 sec/15-AudioTrack 15.wav", "line 2", (99,))
    matched = match_estimates(Songs(tree("s", SONGS)).load().tracks, [entry], [])
    assert list(matched) == ["Xatzidakis/20 sec/16-AudioTrack 15"]


def test_gtzan_lists_its_unlabelled_track_and_reads_both_kinds_of_beat_file():
    corpus = Gtzan(tree("g", GTZAN)).load()
    assert [track.beats for track in corpus.tracks] == [(0.1, 0.6), (0.2, 0.9)]
    assert "reggae.00086" in notices(corpus)


def test_gtzan_can_take_tempi_from_beats_and_knows_its_tracks_by_their_labels_names():
    corpus = Gtzan(tree("g", GTZAN), labels="beats").load()
    assert tempi(corpus) == pytest.approx({"blues/blues.00000": 60 / 0.5, "jazz/jazz.00054": 60 / 0.7})
    assert "from the beat labels" in corpus.about.remark
    assert list(match_estimates(corpus.tracks, [Entry("gtzan_jazz_00054", "")], [])) == ["jazz/jazz.00054"]


def test_one_tempo_of_the_gtzan_sample_is_far_from_its_own_beats(real_data):
    given, timed = (tempi(Gtzan(real_data / "gtzan", labels=kind).load()) for kind in ("original", "beats"))
    apart = {name: (given[name], timed[name]) for name in given if abs(given[name] / timed[name] - 1) > 0.04}
    assert apart == {"jazz/jazz.00000": pytest.approx((163.4, 125.2), abs=0.1)}


def test_labels_alone_make_tracks_without_audio():
    corpus = Gtzan(tree("g", {k: v for k, v in GTZAN.items() if "genres" not in k})).load()
    assert [(t.id, t.audio) for t in corpus.tracks] == [
        ("blues/blues.00000", None),
        ("jazz/jazz.00054", None),
    ]


def test_a_folder_takes_tempi_from_sidecars_then_names_and_lists_the_rest():
    files = {
        "rock/live/a.wav": "", "rock/live/a.bpm": "101",
        "rock/b_120bpm.MP3": "", "rock/b_120bpm.txt": "some lyrics",
        "c_90bpm.flac": "", "c_90bpm.flac.bpm": "180",
        "d_77bpm.wav": "", "d_77bpm.ogg": "",
        "e.wav": "", "f_100bpm.wav": "", "f_100bpm.bpm": "\n0", "orphan.bpm": "99", "README.txt": "hello",
        "g.wav": "", "g.bpm": "100", "g.tempo": "110",
        "...And Justice/h_95bpm.wav": "", "i_99bpm.m4p": "",
    }  # fmt: skip
    corpus = Folder(tree("m", files)).load()
    assert {track.id: (track.bpm, track.genre) for track in corpus.tracks} == {
        "rock/live/a": (101, "rock"),
        "rock/b_120bpm": (120, "rock"),
        "c_90bpm": (180, "unknown"),
        "d_77bpm.wav": (77, "unknown"),
        "d_77bpm.ogg": (77, "unknown"),
        "...And Justice/h_95bpm": (95, "...And Justice"),
    }
    for expected in (
        "e: its name holds no tempo",
        "f_100bpm.bpm, line 2",
        "orphan.bpm",
        "i_99bpm.m4p",
        "not the name's 90",
        "disagree",
    ):
        assert expected in notices(corpus)
    assert "README" not in notices(corpus)
    assert corpus.about.full_size == 9


@pytest.mark.parametrize("loader", [Folder, EdmTr9])
def test_a_video_beside_its_audio_and_an_unreadable_format_are_listed(loader):
    corpus = loader(tree("m", {"120bpm_tr9.wav": "", "120bpm_tr9.mov": "", "130bpm_tr9.m4p": ""})).load()
    assert tempi(corpus) == {"120bpm_tr9": 120}
    assert "not used: 120bpm_tr9.mov" in notices(corpus) and "converted: 130bpm_tr9.m4p" in notices(corpus)


def test_a_sidecar_may_compose_its_accents_differently():
    tree("m", {unicodedata.normalize("NFD", "é.wav"): "", "é.bpm": "88"})
    assert tempi(Folder("m").load()) == {"é": 88}


def test_a_linked_folder_is_followed_once():
    tree("elsewhere", {"a_100bpm.wav": ""})
    root = tree("m", {"z/b_110bpm.wav": ""})
    (root / "linked").symlink_to(Path("elsewhere").absolute())
    (root / "again").symlink_to("z")
    assert tempi(Folder(root).load()) == {"linked/a_100bpm": 100, "z/b_110bpm": 110}


def test_alonso489_takes_the_middle_20_seconds_at_16_khz_and_the_slower_tempo():
    write_music("a/Hip-Hop/x.wav", 120, 22050, seconds=30, channels=2)
    write("a/Hip-Hop/x.bpm", "180 90")
    [track] = Alonso489("a").load().tracks
    audio = read_audio(track.audio, track.excerpt)
    assert (track.bpm, track.second_bpm, track.genre, track.excerpt.start_seconds) == (90, 180, "rap", 5)
    assert (audio.samples.shape, audio.sample_rate) == ((320_000,), 16000)
    assert np.flatnonzero(np.abs(audio.samples) > 0.1)[0] / 16000 == pytest.approx(0.25, abs=0.002)


def test_alonso489_reads_taps_despite_a_missed_one_and_cuts_where_they_are():
    write_music("a/jazz/x.wav", 100, seconds=60)
    taps = np.delete(np.arange(32, 48, 0.6) + np.resize([0.02, -0.02, 0], 27), 9)
    write("a/jazz/x.taps", "\n".join(map(str, taps)))
    [track] = Alonso489("a").load().tracks
    assert track.bpm == pytest.approx(100, rel=0.005)
    np.testing.assert_allclose(np.array(track.beats) + track.excerpt.start_seconds, taps)


def test_alonso489_without_data_explains_and_points_to_the_demo():
    with pytest.raises(DataError, match=r"(?s)never published.*dataset=demo"):
        Alonso489("nowhere").load()


def test_the_full_demo_has_the_papers_genre_counts_and_the_default_has_every_genre():
    assert list(genre_counts(489).values()) == [137, 79, 37, 40, 44, 30, 24, 20, 23, 55]
    assert min(genre_counts(50).values()) >= 2


def test_the_demo_is_reproducible_and_its_labels_fit_its_audio():
    import librosa

    corpus = Demo("one", size=10).load()
    assert corpus.about.synthetic
    again, other = (Demo("two", size=1, seed=seed).load().tracks[0] for seed in (0, 1))
    assert again.audio.read_bytes() == corpus.tracks[0].audio.read_bytes() != other.audio.read_bytes()
    for track in corpus.tracks:
        audio = read_audio(track.audio)
        assert (len(audio.samples), audio.sample_rate) == (320_000, 16000)
        assert track.bpm == pytest.approx(60 / np.diff(track.beats).mean(), abs=0.001)
        if track.genre in ("rock", "techno", "pop"):
            strength = librosa.onset.onset_strength(
                y=audio.samples, sr=16000, hop_length=80, n_fft=512, n_mels=40
            )
            onsets = librosa.onset.onset_detect(
                onset_envelope=strength, sr=16000, hop_length=80, units="time"
            )
            assert np.median(np.abs(np.subtract.outer(track.beats, onsets)).min(axis=1)) < 0.02


def test_a_limit_samples_across_genres_by_seed():
    corpus = Folder(
        tree("m", {f"{g}/{i}_100bpm.wav": "" for g, n in (("a", 20), ("b", 3), ("c", 1)) for i in range(n)})
    ).load()
    assert Counter(track.genre for track in corpus.sample(5, 0).tracks) == {"a": 2, "b": 2, "c": 1}
    assert corpus.sample(5, 0) == corpus.sample(5, 0) != corpus.sample(5, 1)
    assert corpus.sample(99, 0).tracks == corpus.tracks


def test_the_demo_is_made_elsewhere_if_its_store_cannot_be_written():
    [track] = Demo(tree(".", {"a_file": ""}) / "a_file" / "demo", size=1).load().tracks
    assert track.audio.stat().st_size > 100_000
