"""Downloads, from a server on loopback with archives in the real layouts."""

import hashlib
import io
import json
import tarfile
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from bpmbench.datasets import Ballroom, DataError, EdmTr9, Gtzan, Songs
from support.files import tempi, tree, write_music
from support.layouts import BALLROOM, EDM_TR9, GTZAN, SONGS
from support.server import serving


def packed(files, prefix="", link=None):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:gz") as tar:
        for name, content in files.items():
            if name.startswith(prefix):
                data = content.encode() if isinstance(content, str) else content
                member = tarfile.TarInfo(name)
                member.size = len(data)
                tar.addfile(member, io.BytesIO(data))
        if link:
            member = tarfile.TarInfo("link")
            member.type, member.linkname = tarfile.SYMTYPE, link
            tar.addfile(member)
    return out.getvalue()


def zipped(files, prefix=""):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            if name.startswith(prefix):
                archive.writestr(name, content)
    return out.getvalue()


@pytest.fixture
def server():
    with serving() as httpd:
        yield httpd


@pytest.fixture
def ballroom(server, monkeypatch):
    server.files = {
        "data1.tar.gz": packed(BALLROOM, "BallroomData"),
        "data2.tar.gz": packed(BALLROOM, "BallroomAnnotations/"),
        "master.zip": zipped(BALLROOM, "BallroomAnnotations-master"),
    }
    archives = [
        replace(a, md5=a.md5 and hashlib.md5(server.files[a.name]).hexdigest()) for a in Ballroom.ARCHIVES
    ]
    monkeypatch.setattr(Ballroom, "ARCHIVES", archives)
    return Ballroom("root", download=True, url=server.url)


def test_ballroom_is_fetched_once_verified_and_recorded(server, ballroom, capsys):
    assert len(ballroom.load().tracks) == len(ballroom.load().tracks) == 3
    assert server.asked == ["data1.tar.gz", "data2.tar.gz", "master.zip"]
    record = json.loads(Path("root/downloads.json").read_text())
    assert record["master.zip"]["sha256"] == hashlib.sha256(server.files["master.zip"]).hexdigest()
    assert "1.5 GB" in capsys.readouterr().err
    assert not Path("root/.download").exists()


def test_a_wrong_checksum_leaves_no_dataset_and_a_retry_keeps_the_sound_archive(server, ballroom):
    sound, server.files["data2.tar.gz"] = server.files["data2.tar.gz"], packed(SONGS)
    with pytest.raises(DataError, match="checksum"):
        ballroom.load()
    assert [path.name for path in Path("root").iterdir()] == [".download"]
    server.files["data2.tar.gz"] = sound
    del server.files["master.zip"]  # the beats are optional
    assert len(ballroom.load().tracks) == 3
    assert server.asked.count("data1.tar.gz") == 1


def test_nothing_is_fetched_unasked(server):
    with pytest.raises(DataError, match=r"dataset\.download=true"):
        Songs("root", url=server.url).load()
    assert server.asked == []


def test_songs_and_gtzans_labels(server):
    server.files = {"data3.tar.gz": packed(SONGS), "main.zip": zipped(GTZAN, "gtzan_tempo_beat")}
    assert len(Songs("s", True, server.url).load().tracks) == 5
    tree("g", {"genres/blues/blues.00000.wav": "mine"})
    assert tempi(Gtzan("g", True, f"{server.url}/main.zip").load()) == {
        "blues/blues.00000": pytest.approx(125.87)
    }


def test_a_users_files_are_kept_when_a_partial_copy_is_completed(server):
    server.files = {"edm_tr9_drm_id_001.tar.gz": packed(EDM_TR9)}
    mine = tree("root", {next(iter(EDM_TR9)): "mine"})
    tracks = EdmTr9(mine, True, server.url).load().tracks
    assert [track.audio.read_text() for track in tracks] == ["mine", ""]


def test_the_command_line_downloads_and_runs(server, call):
    loop = write_music("loop.wav", 124).read_bytes()
    server.files = {"edm_tr9_drm_id_001.tar.gz": packed({"edm_tr9_drm_id_001/124bpm_tr9.wav": loop})}
    result = call(
        "run", "algo=constant", "dataset=edm_tr9", "dataset.download=true", f"dataset.url={server.url}"
    )
    assert result.predictions["124bpm_tr9"]["status"] == "ok"


SOUND = packed(SONGS)
FAULTS = {
    "not found": None,
    "an error page": b"<html>Too many requests</html>",
    "a cut archive": SOUND[: len(SOUND) // 2],
    "a cut checksum": SOUND[:-6],
    "another archive": packed({"README": "hello"}),
    "a member above the folder": packed(SONGS | {"../../../../escaped.wav": ""}),
    "a zip member above the folder": zipped(SONGS | {"../../../../escaped.wav": ""}),
    "a link": packed(SONGS, link=".."),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_download_leaves_nothing_that_passes_for_a_dataset(server, fault):
    server.files = {} if FAULTS[fault] is None else {"data3.tar.gz": FAULTS[fault]}
    with pytest.raises(DataError, match=r"dataset\.url"):
        Songs("root", True, server.url).load()
    assert [path for path in Path().rglob("*") if path.is_file()] == []


def test_an_absolute_member_is_refused(server, tmp_path):
    server.files = {"data3.tar.gz": packed(SONGS | {str(tmp_path / "escaped.wav"): ""})}
    with pytest.raises(DataError, match="outside the folder"):
        Songs("root", True, server.url).load()
    assert not (tmp_path / "escaped.wav").exists()
