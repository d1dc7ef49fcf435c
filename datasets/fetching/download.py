"""Fetching a published dataset's archives. Nothing reaches the dataset's folder until all of it is sound."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from ..corpus import DataError
from ..files import walk, with_suffix
from .transfer import fetch
from .unpacking import unpack

RECORD = "downloads.json"


@dataclass(frozen=True)
class Archive:
    """One file to fetch. It holds `count` files with one of `suffixes`.

    An archive that shares its root with others is known by its top `folder` instead. Of that, only the files
    that fit one of the patterns in `keep` are unpacked. `file_name` is its name on a mirror.
    """

    url: str
    suffixes: Sequence[str]
    count: int
    size: str = "size unknown"
    md5: str | None = None
    optional: bool = False
    folder: str = ""
    keep: tuple[str, ...] = ("*",)
    file_name: str = ""

    @property
    def name(self) -> str:
        return self.file_name or PurePosixPath(urlsplit(self.url).path).name

    def keeps(self, member: str) -> bool:
        top, _, rest = member.removeprefix("./").partition("/")
        return not self.folder or (top == self.folder and any(fnmatchcase(rest, p) for p in self.keep))


def download(archives: Sequence[Archive], root: Path, mirror: str | None) -> None:
    """Fetch and unpack into `root` the archives that are not there yet. No existing file is replaced."""
    if not _missing(archives, root):
        return
    try:
        root.mkdir(parents=True, exist_ok=True)
        with _alone_in(root):
            if wanted := _missing(archives, root):
                addresses = [_address(archive, mirror, alone=len(archives) == 1) for archive in wanted]
                _install(wanted, addresses, root)
    except OSError as error:
        raise DataError(
            f"the download cannot be written to {root}: {error.strerror or error}. "
            "Mend that and run again to go on, or choose another data_dir or dataset.root"
        ) from error


def _install(archives: Sequence[Archive], addresses: Sequence[str], root: Path) -> None:
    # Hidden, so that no loader sees it. Sound archives and unfinished ones stay here if one fails.
    store = root / ".download"
    staging = store / "unpacked"
    shutil.rmtree(staging, ignore_errors=True)  # what a killed process left
    staging.mkdir(parents=True)
    record, unpacked = _read_record(root), []
    try:
        for archive, url in zip(archives, addresses, strict=True):
            folder = staging / archive.name
            try:
                record[archive.name] = _fetch_and_unpack(archive, url, store / archive.name, folder)
                unpacked.append(folder)
            except DataError as error:
                if not archive.optional:
                    raise
                print(f"Going on without an optional archive. {error}", file=sys.stderr)
        for folder in unpacked:
            _merge(folder, root)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    (root / RECORD).write_text(json.dumps(record, indent=2), encoding="utf-8")
    shutil.rmtree(store)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for any other process that downloads here, as the jobs of a parallel sweep do."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):  # Windows and some network file systems cannot lock a folder
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print(f"Waiting for another download into {folder}", file=sys.stderr)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _missing(archives: Sequence[Archive], root: Path) -> list[Archive]:
    record = _read_record(root)
    return [archive for archive in archives if not _is_there(archive, root, record)]


def _read_record(root: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((root / RECORD).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _is_there(archive: Archive, root: Path, record: dict[str, Any]) -> bool:
    if archive.folder:
        return (root / archive.folder).is_dir()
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


def _fetch_and_unpack(
    archive: Archive, url: str, path: Path, folder: Path, second_try: bool = False
) -> dict[str, Any]:
    in_one_piece = False
    if not path.exists():
        print(f"Downloading {url} ({archive.size})", file=sys.stderr)
        in_one_piece = fetch(url, path)
    try:
        if archive.md5 and _digest(path, "md5") != archive.md5:
            raise DataError(f"it does not have the published checksum (MD5 {archive.md5})")
        unpack(path, folder, archive.keeps)
        files = walk(folder, [])
        if not (files := files if archive.folder else with_suffix(files, archive.suffixes)):
            raise DataError("it holds none of the dataset's files")
    except DataError as error:
        path.unlink()
        shutil.rmtree(folder, ignore_errors=True)
        if in_one_piece or second_try:
            raise DataError(
                f"{url} was refused: {error}. Try again, or name a mirror with dataset.url"
            ) from error
        # Its pieces may be of two versions of the file.
        print(f"{archive.name} is fetched again from its start: {error}.", file=sys.stderr)
        return _fetch_and_unpack(archive, url, path, folder, second_try=True)
    size, digest = path.stat().st_size, _digest(path, "sha256")
    return {"url": url, "bytes": size, "sha256": digest, "verified_md5": archive.md5, "files": len(files)}


def _digest(path: Path, algorithm: str) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, usedforsecurity=False)).hexdigest()


def _merge(source: Path, target: Path) -> None:
    for path in source.iterdir():
        if not (destination := target / path.name).exists():
            path.rename(destination)
        elif path.is_dir() and destination.is_dir():
            _merge(path, destination)
