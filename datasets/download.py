"""Fetching a published dataset's archives. Nothing reaches the dataset's folder until all of it is sound."""

from __future__ import annotations

import hashlib
import json
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from .corpus import DataError
from .files import walk, with_suffix

RECORD = "downloads.json"


@dataclass(frozen=True)
class Archive:
    """One file to fetch. It holds `count` files with one of `suffixes`."""

    url: str
    suffixes: Sequence[str]
    count: int
    size: str = "size unknown"
    md5: str | None = None
    optional: bool = False

    @property
    def name(self) -> str:
        return PurePosixPath(urlsplit(self.url).path).name


def download(archives: Sequence[Archive], root: Path, mirror: str | None) -> None:
    """Fetch and unpack into `root` the archives that are not there yet. No existing file is replaced."""
    record = _read_record(root)
    wanted = [archive for archive in archives if not _is_there(archive, root, record)]
    if not wanted:
        return
    # Hidden, so that no loader sees it. Sound archives stay here if a later one fails.
    store = root / ".download"
    store.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=store) as staging:
        unpacked = []
        for archive in wanted:
            url = _address(archive, mirror, alone=len(archives) == 1)
            folder = Path(staging, archive.name)
            try:
                record[archive.name] = _fetch_and_unpack(archive, url, store, folder)
                unpacked.append(folder)
            except DataError as error:
                if not archive.optional:
                    raise
                print(f"Going on without an optional archive. {error}", file=sys.stderr)
        for folder in unpacked:
            _merge(folder, root)
    (root / RECORD).write_text(json.dumps(record, indent=2), encoding="utf-8")
    shutil.rmtree(store)


def _read_record(root: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((root / RECORD).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _is_there(archive: Archive, root: Path, record: dict[str, Any]) -> bool:
    expected = record.get(archive.name, {}).get("files", archive.count)
    return len(with_suffix(walk(root, []), archive.suffixes)) >= expected


def _address(archive: Archive, mirror: str | None, alone: bool) -> str:
    if mirror is None:
        return archive.url
    if not urlsplit(mirror).path.endswith((".gz", ".tgz", ".tar", ".zip")):
        return f"{mirror.rstrip('/')}/{archive.name}"
    if not alone:
        raise DataError("this dataset has several archives: set dataset.url to the folder that holds them")
    return mirror


def _fetch_and_unpack(archive: Archive, url: str, store: Path, folder: Path) -> dict[str, Any]:
    path = _fetch(archive, url, store)
    try:
        _unpack(path, folder)
        if not (files := with_suffix(walk(folder, []), archive.suffixes)):
            raise DataError("it holds none of the dataset's files")
    except (DataError, tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, OSError) as error:
        if isinstance(error, OSError) and error.errno:  # the disk is at fault, not the archive
            raise
        path.unlink()
        raise DataError(
            f"{url} was refused: {error}. Try again, or name a mirror with dataset.url"
        ) from error
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    size = path.stat().st_size
    return {"url": url, "bytes": size, "sha256": digest, "verified_md5": archive.md5, "files": len(files)}


def _fetch(archive: Archive, url: str, store: Path) -> Path:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    print(f"Downloading {url} ({archive.size})", file=sys.stderr)
    bar: Any = _Bar(archive.name)
    downloader: Any = pooch.HTTPDownloader(progressbar=bar, chunk_size=1 << 18, timeout=60)
    try:
        known = f"md5:{archive.md5}" if archive.md5 else None
        return Path(pooch.retrieve(url, known, fname=archive.name, path=store, downloader=downloader))
    except OSError as error:
        raise DataError(f"{url} could not be fetched: {error}. Try again, or set dataset.url") from error
    except ValueError as error:
        raise DataError(
            f"{url} does not have the published checksum (MD5 {archive.md5}): "
            "try again, or name a mirror of the original with dataset.url"
        ) from error
    finally:
        bar.close()


class _Bar:
    """A rich progress bar with the interface that pooch expects."""

    def __init__(self, name: str) -> None:
        from rich import console, progress

        columns = (*progress.Progress.get_default_columns(), progress.DownloadColumn())
        self.total = 0
        self._progress = progress.Progress(*columns, console=console.Console(stderr=True))
        self._task = self._progress.add_task(name, total=None)

    def update(self, size: int) -> None:
        self._progress.start()
        self._progress.update(self._task, total=self.total or None, advance=size)

    def reset(self) -> None:
        self._progress.update(self._task, completed=0)

    def close(self) -> None:
        if self._progress.live.is_started:
            self._progress.stop()


def _unpack(path: Path, folder: Path) -> None:
    """Write the plain files of a tar or zip archive. Links and devices have no place in a dataset."""
    if tarfile.is_tarfile(path):
        with tarfile.open(path) as tar:
            for member in tar:
                target = _inside(folder, member.name)
                if not (member.isfile() or member.isdir()):
                    raise DataError(f"its member {member.name!r} is a link or a device")
                if source := tar.extractfile(member):
                    _write(source, target)
            while tar.fileobj and tar.fileobj.read(1 << 20):  # gzip checks its CRC only at the very end
                pass
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                target = _inside(folder, entry.filename)
                if not entry.is_dir():
                    _write(archive.open(entry), target)
    else:
        raise DataError("it is not an archive (an error page, or a broken transfer)")


def _inside(folder: Path, name: str) -> Path:
    target = (folder / name.replace("\\", "/")).resolve()
    if not target.is_relative_to(folder.resolve()):
        raise DataError(f"its member {name!r} points outside the folder")
    return target


def _write(source: Any, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with source, target.open("wb") as file:
        shutil.copyfileobj(source, file)


def _merge(source: Path, target: Path) -> None:
    for path in source.iterdir():
        if not (destination := target / path.name).exists():
            path.rename(destination)
        elif path.is_dir() and destination.is_dir():
            _merge(path, destination)
