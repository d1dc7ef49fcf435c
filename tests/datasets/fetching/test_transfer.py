"""Downloads that break off, on loopback."""

import errno
import hashlib
import io
import random
import shutil
import subprocess
import sys
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from pathlib import Path
from types import SimpleNamespace

import pytest

from bpmbench.datasets import DataError
from bpmbench.datasets.fetching import transfer
from bpmbench.datasets.fetching.download import Archive, download
from support.files import write
from support.server import Answer, serving


def version(seed, size=200_000):
    sound, out = random.Random(seed).randbytes(size), io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.wav"), sound)
    return sound, out.getvalue()


SOUND, CONTENT = version(0)
PARTIAL = Path("root/.download/a.zip.part")


@pytest.fixture
def server(monkeypatch):
    with serving() as httpd:
        httpd.files, httpd.pauses = {"a.zip": CONTENT}, []
        monkeypatch.setattr(transfer, "sleep", httpd.pauses.append)
        yield httpd


def fetch(server, md5=None):
    download([Archive(f"{server.url}/a.zip", [".wav"], 1, md5=md5)], Path("root"), None)
    assert Path("root/a.wav").read_bytes() == SOUND
    assert sorted(path.name for path in Path("root").iterdir()) == ["a.wav", "downloads.json"]


def wait_for_bytes(count):
    for _ in range(6000):
        if PARTIAL.exists() and PARTIAL.stat().st_size == count:
            return
        time.sleep(0.02)
    pytest.fail("the download never got there")


@pytest.mark.parametrize("kind", [{}, {"etag": False}, {"chunked": True}], ids=str)
def test_each_break_is_resumed_at_its_byte_for_as_long_as_there_is_progress(server, kind):
    server.script = [Answer(cut=20_001, **kind)] * 8
    fetch(server)
    assert server.starts == [20_001 * count for count in range(9)]
    assert server.pauses == [1] * 8


def test_without_progress_the_pauses_grow_and_the_next_run_goes_on(server):
    server.script = [Answer(cut=50_000), *[Answer(cut=0)] * 4]
    with pytest.raises(DataError, match=r"broke off\. Run again to go on after the 0\.05 MB"):
        fetch(server)
    assert server.pauses == [1, 2, 4, 8]
    assert [path.name for path in Path("root").iterdir()] == [".download"]
    fetch(server)
    assert server.starts == [0] + [50_000] * 5


def test_a_killed_process_is_resumed(server):
    server.script = [held := Answer(cut=70_000, hold=threading.Event())]
    program = (
        "import pathlib; from bpmbench.datasets.download import Archive, download; "
        f"download([Archive('{server.url}/a.zip', ['.wav'], 1)], pathlib.Path('root'), None)"
    )
    with subprocess.Popen([sys.executable, "-c", program]) as process:
        try:
            wait_for_bytes(70_000)
        finally:
            process.kill()
            held.hold.set()
    write("root/.download/unpacked/a.zip/half.wav", "left by a kill during unpacking")
    fetch(server)
    assert server.starts == [0, 70_000]


def test_two_downloads_into_one_folder_take_turns(server, capsys):
    server.script = [held := Answer(cut=70_000, hold=threading.Event())]
    with ThreadPoolExecutor() as pool:
        first = pool.submit(fetch, server)
        wait_for_bytes(70_000)
        second = pool.submit(fetch, server)
        while not second.done() and "Waiting" not in capsys.readouterr().err:
            time.sleep(0.01)
        held.hold.set()
        first.result(), second.result()
    assert server.starts == [0, 70_000]


def test_a_stalled_transfer_is_resumed(server, monkeypatch):
    monkeypatch.setattr(transfer, "TIMEOUT_SECONDS", 0.3)
    server.script = [held := Answer(cut=70_000, hold=threading.Event())]
    fetch(server)
    held.hold.set()
    assert server.starts[-1] == 70_000


def test_retry_after_is_honoured_in_seconds_and_as_a_date(server):
    waits = ("17", formatdate(time.time() + 300, usegmt=True), "soon")
    server.script = [Answer(code, {"Retry-After": w}) for code, w in zip((429, 503, 503), waits, strict=True)]
    fetch(server)
    assert server.pauses == [17, pytest.approx(300, abs=60), 4]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [(Answer(429, {"Retry-After": "7200"}), "120 minutes"), (Answer(403), "403 Forbidden")],
)
def test_a_refusal_or_a_long_wait_stops_at_once_and_keeps_the_bytes(server, answer, reason):
    server.script = [Answer(cut=1000), answer]
    with pytest.raises(DataError, match=reason):
        fetch(server)
    assert (server.pauses, PARTIAL.read_bytes()) == ([1], CONTENT[:1000])


@pytest.mark.parametrize(
    ("answer", "starts"),
    [
        (Answer(ranges=False), [0, 50_000]),
        (Answer(shift=-700), [0, 50_000]),
        (Answer(shift=700), [0, 50_000, 0]),
        (Answer(longest_range=100_000), [0, 50_000, 150_000]),
    ],
    ids=["ignored", "earlier", "later", "shorter"],
)
def test_a_server_may_send_another_range(server, answer, starts):
    server.script, server.usual = [Answer(cut=50_000)], answer
    fetch(server)
    assert server.starts == starts


def test_a_server_that_ignores_ranges_and_always_breaks_is_given_up(server):
    server.usual = Answer(ranges=False, cut=50_000)
    with pytest.raises(DataError, match="broke off"):
        fetch(server)
    assert len(server.asked) == 5


@pytest.mark.parametrize(
    ("size", "kind", "starts"),
    [
        (200_000, {}, [0, 50_000]),
        (200_000, {"if_range": False}, [0, 50_000, 0]),
        (100_000, {"etag": False}, [0, 50_000, 0]),
        (200_000, {"etag": False}, [0, 50_000, 0]),
    ],
    ids=["by if-range", "by its tag", "by its size", "by the archive's own checksum"],
)
def test_a_file_that_changed_behind_its_address_is_noticed(server, size, kind, starts):
    server.script, server.usual = [Answer(content=version(1, size)[1], cut=50_000, **kind)], Answer(**kind)
    fetch(server)
    assert server.starts == starts


OLD, NEW = "Mon, 01 Jan 2001 00:00:00 GMT", "Fri, 01 Jan 2100 00:00:00 GMT"


@pytest.mark.parametrize(
    ("headers", "condition"),
    [
        ({"ETag": 'W/"a"'}, None),
        ({"ETag": 'W/"a"', "Last-Modified": OLD}, None),
        ({"Last-Modified": OLD}, OLD),
        ({"Last-Modified": NEW}, None),
        ({"Last-Modified": "lately"}, None),
    ],
)
def test_if_range_carries_only_a_strong_validator(server, headers, condition):
    server.usual = Answer(headers=headers, etag=False)
    server.script = [Answer(headers=headers, etag=False, cut=50_000)]
    fetch(server)
    assert (server.starts, server.conditions) == ([0, 50_000], [None, condition])


@pytest.mark.parametrize("change", [{"ETag": 'W/"b"'}, {"Last-Modified": NEW}])
def test_a_change_shows_by_a_weak_validator_too(server, capsys, change):
    headers = {"ETag": 'W/"a"', "Last-Modified": OLD}
    server.usual = Answer(headers=headers | change, etag=False)
    server.script = [Answer(headers=headers, etag=False, cut=50_000)]
    fetch(server)
    assert server.starts == [0, 50_000, 0] and "has changed" in capsys.readouterr().err


def test_416_means_a_shorter_file(server):
    server.script = [Answer(content=version(1, 400_000)[1], cut=300_000, etag=False)]
    fetch(server)
    assert server.starts == [0, 300_000, 0]


def test_416_means_that_every_byte_is_here(server):
    server.script = [Answer(cut=len(CONTENT), chunked=True)]
    fetch(server)
    assert server.starts == [0, len(CONTENT)]


def test_a_wrong_checksum_after_resuming_costs_one_fresh_download(server):
    server.script = [Answer(cut=50_000), Answer(404)]
    with pytest.raises(DataError):
        fetch(server)
    PARTIAL.write_bytes(bytes(50_000))
    fetch(server, hashlib.md5(CONTENT).hexdigest())
    assert server.starts[2:] == [50_000, 0]


def test_a_checksum_that_stays_wrong_is_refused(server):
    server.usual = Answer(cut=150_000)
    with pytest.raises(DataError, match="checksum"):
        fetch(server, "0" * 32)
    assert server.starts == [0, 150_000] * 2
    assert [path for path in Path().rglob("*") if path.is_file()] == []


def test_another_addresses_bytes_are_not_continued(server):
    server.script = [Answer(content=version(1)[1], cut=50_000, etag=False), Answer(404)]
    with pytest.raises(DataError):
        download([Archive("a.zip", [".wav"], 1)], Path("root"), f"{server.url}/mirror")
    fetch(server)
    assert server.starts[2:] == [0]


def test_the_space_for_the_rest_and_for_unpacking_is_checked_first(server, monkeypatch):
    disk = SimpleNamespace(free=2 * len(CONTENT) - 1)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk)
    with pytest.raises(DataError, match=r"0\.4 MB of free space"):
        fetch(server)
    assert not PARTIAL.exists()
    disk.free += 1
    server.script = [Answer(cut=50_000), Answer(404)]
    with pytest.raises(DataError, match="404"):
        fetch(server)
    disk.free -= 50_000
    fetch(server)


def test_a_disk_that_fills_while_unpacking_keeps_the_archive(server, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(DataError, match="No space left"):
        patch.setattr(shutil, "copyfileobj", full)
        fetch(server)
    fetch(server)
    assert server.asked == ["a.zip"]
