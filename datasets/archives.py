"""The repositories of archives.yaml on the user's disk: finding a place in one, fetching it, checking it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

from .corpus import Notice
from .fetching.download import Archive, download
from .files import walk
from .resources import packaged

ALTERED = "archive whose files are not the published ones"


def catalogue() -> dict[str, Any]:
    return packaged("archives")


def repository(name: str) -> Archive:
    facts = catalogue()["archives"][name]
    return Archive(
        f"https://github.com/{facts['owner']}/{name}/archive/{facts['commit']}.tar.gz",
        suffixes=(),
        count=0,
        size=f"{facts['size']}; licence: {facts['licence']}",
        folder=f"{name}-{facts['commit']}",
        keep=tuple(facts["unpack"]),
        file_name=f"{name}.tar.gz",
    )


@dataclass(frozen=True)
class Place:
    """A folder or a file of an archive. `name` starts with the archive's, and `home` holds all archives."""

    home: Path
    name: str

    @property
    def archive(self) -> Archive:
        return repository(self.name.partition("/")[0])

    @property
    def path(self) -> Path:
        return self.home / self.archive.folder / self.name.partition("/")[2]

    @cached_property
    def files(self) -> list[Path]:
        """Those that we read, whatever else the user has unpacked."""
        archive = self.archive
        start = len((self.home / archive.folder).as_posix()) + 1
        found = [self.path] if self.path.is_file() else walk(self.path, [])
        return [path for path in found if any(fnmatchcase(path.as_posix()[start:], p) for p in archive.keep)]

    @cached_property
    def digest(self) -> str:
        """Of the files' names and content. Line ends and the name of an author's home folder do not count."""
        digest = hashlib.sha256()
        for path in self.files:
            content = path.read_bytes().replace(b"\r\n", b"\n")
            if path.suffix == ".mf":
                content = re.sub(rb"(?m)^/home/[^/]+", b"", content)
            digest.update(path.name.encode("utf-8", "replace") + b"\0" + content + b"\0")
        return digest.hexdigest()[:16]

    def alterations(self) -> list[Notice]:
        """A notice if files are missing, added or edited since the pinned commit."""
        if (pinned := catalogue()["digests"].get(self.name)) is None or pinned == self.digest:
            return []
        return [Notice(ALTERED, f"{self.path}: delete {self.archive.folder}, and fetch it again")]

    def absence(self) -> str:
        """For a message that goes on to say how to fetch it."""
        top = self.home / self.archive.folder
        if top.is_dir():
            return f"{self.path} is missing, so that archive is incomplete: delete {top}"
        return f"{top} is missing ({self.archive.size})"


def fetch(places: Iterable[Place], mirror: str | None) -> None:
    """Download the archives of these places, unless they are there."""
    places = list(places)
    if places:
        download(list(dict.fromkeys(place.archive for place in places)), places[0].home, mirror)
