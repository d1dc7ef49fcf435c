"""Labels from the archives: their versions, their audio, and their download."""

import io
import itertools
import tarfile
from pathlib import Path

import pytest

from bpmbench.datasets import AcmMirum, Ballroom, DataError, GiantSteps, Gtzan, Hainsworth, Smc, Songs
from bpmbench.datasets.archives import ALTERED, Place, catalogue, fetch, repository
from support.archives import ARCHIVES, unpacked, with_top_folder
from support.files import notices, tempi, tree
from support.layouts import BALLROOM
from support.server import serving


def packed(name):
    """With a link among the files that we do not read, as a program's source may have."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as tar:
        for path, content in with_top_folder(name).items():
            member = tarfile.TarInfo(path)
            member.size = len(content.encode())
            tar.addfile(member, io.BytesIO(content.encode()))
        link = tarfile.TarInfo(f"{repository(name).folder}/link")
        link.type, link.linkname = tarfile.SYMTYPE, "src"
        tar.addfile(link)
    return out.getvalue()


@pytest.fixture
def mirror():
    with serving() as server:
        server.files = {f"{name}.tar.gz": packed(name) for name in ARCHIVES}
        yield server


@pytest.mark.parametrize(
    ("dataset", "names"),
    [
        (Gtzan, ["blues.00000", "gtzan_blues_00000", "/a/blues/blues.00000.au"]),
        (GiantSteps, ["1030011.LOFI", "giantsteps_1030011", "audio/1030011.LOFI.mp3"]),
        (AcmMirum, ["10118334.clip", "acm_mirum_10118334", "/a/10118334.clip.wav"]),
        (Hainsworth, ["001", "hainsworth_001", "wavs/001.wav"]),
        (Smc, ["SMC_001", "smc_001", "SMC_MIREX_Audio/SMC_001.wav"]),
        (Ballroom, ["Waltz/Media-1", "ballroom_Media-1"]),
        (Songs, ["A B/20 sec/01 " + "long " * 12 + ".wav", "AB/20sec/01" + "long" * 10 + "...'<Preview"]),
        (Songs, ["Xatzidakis/20 sec/16-AudioTrack 15", "Xatzidakis/20sec/15-AudioTrack15.wav"]),
    ],
)
def test_all_names_of_a_track_have_one_key_and_another_track_has_another(dataset, names):
    key = dataset(Path("root")).key
    assert len(set(map(key, names))) == 1
    assert key(names[0].replace("1", "2").replace("blues", "jazz")) != key(names[0])


def test_each_version_has_its_own_tempi_and_says_whose_they_are():
    unpacked()
    beats, percival = (Hainsworth(Path("data/hainsworth"), labels=v).load() for v in ("beats", "percival"))
    assert tempi(beats) == pytest.approx({"001": 120, "002": 75})
    assert tempi(percival) == {"001": 60.5} and "002.wav" in notices(percival)
    assert "Percival" in percival.about.remark and "Percival" in percival.about.citation
    assert percival.tracks[0].beats == beats.tracks[0].beats and len(beats.tracks[0].downbeats) == 15


def test_the_median_rule_is_kept_by_name_beside_the_one_rule():
    times = "".join(f"{t}\n" for t in itertools.accumulate([0.5, 0.5, 0.56] * 12))
    root = tree(
        "ballroom", {"BallroomData/Waltz/Media-1.wav": "", "BallroomAnnotations/Media-1.beats": times}
    )
    found = [Ballroom(root, labels=labels).load().tracks[0].bpm for labels in ("beats_median", "beats")]
    assert found == pytest.approx([120, 60 / 0.52], abs=0.2)


def test_a_users_audio_joins_the_labels_and_makes_the_run_partial():
    unpacked()
    corpus = Hainsworth(tree("data/hainsworth", {"wavs/hainsworth_002.flac": "", "wavs/300.wav": ""})).load()
    assert [(t.id, t.audio.name) for t in corpus.tracks] == [("002", "hainsworth_002.flac")]
    assert "label without audio: 001" in notices(corpus) and "usable label: wavs/300.wav" in notices(corpus)


def test_the_whole_set_has_the_ids_and_genres_that_a_run_on_audio_has():
    unpacked()
    whole = Ballroom(Path("data/nowhere")).whole()
    assert [(t.id, t.genre) for t in whole.tracks] == [
        ("Rumba-Misc/Albums-Fire-08", "Rumba"),
        ("Samba/Albums-Fire-09", "Samba"),
        ("Waltz/Media-1", "Waltz"),
    ]
    assert len(Ballroom(Path("data/nowhere"), duplicates="drop").whole().tracks) == 2


def test_without_archives_the_whole_set_is_every_own_label_and_a_few_beat_files_are_not_used():
    whole = Ballroom(tree("data/ballroom", BALLROOM)).whole()
    assert tempi(whole).keys() >= {"Waltz/Media-1", "Media-2"} and not any(t.beats for t in whole.tracks)
    assert "dataset.download=labels" in notices(whole)


def test_missing_labels_name_their_archive_its_licence_and_the_key_that_fetches_it():
    with pytest.raises(DataError, match=r"(?s)marsyas-92df.*GPL 2.*dataset.download=labels"):
        Gtzan(Path("data/gtzan"), labels="percival").load()
    with pytest.raises(ValueError, match="must be one of v1, v2, not 'percival'"):
        GiantSteps(Path("data/giantsteps"), labels="percival")
    with pytest.raises(ValueError, match="label_root cannot be used with labels=percival"):
        Gtzan(Path("data/gtzan"), labels="percival", label_root=Path("mine"))


def test_labels_are_fetched_without_audio_once_and_only_what_we_read_is_unpacked(mirror, capsys):
    dataset = Ballroom(Path("data/ballroom"), download="labels", url=mirror.url)
    assert len(dataset.load().tracks) == len(dataset.load().tracks) == 3
    assert mirror.asked == ["marsyas.tar.gz", "beat_this_annotations.tar.gz"]
    assert "licence: GPL 2" in capsys.readouterr().err
    fetch([Place(Path("data/archives"), "ISMIR2020/ballroom")], mirror.url)
    kept = {path.name for path in Path("data").rglob("*")}
    assert "ballroom_Media-1.downbeats.txt" in kept
    assert not kept & {"main.cpp", "link", "ballroom_Media-1.bars.txt"}


def test_an_archive_of_another_commit_is_refused(mirror):
    mirror.files["ISMIR2019.tar.gz"] = mirror.files["ISMIR2020.tar.gz"]
    with pytest.raises(DataError, match="none of the dataset's files"):
        fetch([Place(Path("archives"), "ISMIR2019/gtzan")], mirror.url)


def test_files_that_are_not_the_pinned_ones_are_pointed_out(monkeypatch):
    unpacked()
    name = "beat_this_annotations/hainsworth/annotations/beats"
    monkeypatch.setitem(catalogue()["digests"], name, Place(Path("data/archives"), name).digest)
    assert ALTERED not in notices(Hainsworth(Path("data/hainsworth")).load())
    Place(Path("data/archives"), name).files[0].unlink()
    assert ALTERED in notices(Hainsworth(Path("data/hainsworth")).load())
