"""Unpacking an archive that came from elsewhere."""

import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..corpus import DataError


def unpack(path: Path, folder: Path, wanted: Callable[[str], bool] = bool) -> None:
    """Write the members whose names are `wanted`.

    Raises DataError if the archive is at fault, and OSError if the disk is.
    """
    try:
        _unpack(path, folder, wanted)
    except (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise DataError(str(error)) from error


def _unpack(path: Path, folder: Path, wanted: Callable[[str], bool]) -> None:
    """Write the plain files of a tar or zip archive. Links and devices have no place in a dataset."""
    if tarfile.is_tarfile(path):
        with tarfile.open(path) as tar:
            for member in (member for member in tar if wanted(member.name)):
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
                if wanted(entry.filename) and not entry.is_dir():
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
