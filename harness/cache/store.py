"""A bounded store of results, one file each.

An entry is written under a unique name and renamed into place, and carries a checksum. So any number of
processes can share the folder without locks, which network file systems handle badly.
"""

import dataclasses
import hashlib
import io
import os
import pickle
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..records.atomic import write_atomically

_written: Counter[Path] = Counter()  # bytes that this process has added to each cache since it last pruned
faults: dict[Path, str] = {}  # why this process could not write to a cache
_ARRAY_PARTS = {"_reconstruct", "_frombuffer", "scalar", "ndarray", "dtype"}


class _DataUnpickler(pickle.Unpickler):
    """Loads arrays and dataclasses only, since a shared folder must not be a way to run code."""

    def find_class(self, module: str, name: str) -> Any:
        found = getattr(sys.modules.get(module), name, None)
        if dataclasses.is_dataclass(found) or (module.split(".")[0] == "numpy" and name in _ARRAY_PARTS):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is not plain data")


@dataclasses.dataclass(frozen=True)
class Cache:
    folder: Path
    max_bytes: int

    def _path(self, key: str) -> str:
        return f"{self.folder}/entries/{key[:2]}/{key}"  # pathlib would take a tenth of a quick method's time

    def obstacle(self) -> str:
        """Why nothing can be stored here, found by trying. It is empty if something can."""
        try:
            (self.folder / "entries").mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.folder / "entries", buffering=0) as file:
                file.write(b"test")
        except OSError as error:
            return error.strerror or str(error)
        return ""

    def get(self, key: str) -> Any | None:
        """The stored value, or None if there is none or it is damaged."""
        path = self._path(key)
        try:
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123
                content = file.read()
            if content[:32] != _checksum(key, payload := content[32:]):
                return None
            value = _DataUnpickler(io.BytesIO(payload)).load()
        except (OSError, pickle.UnpicklingError):
            return None
        with suppress(OSError):
            os.utime(path)  # pruning takes the least recently used first
        return value

    def put(self, key: str, value: object) -> None:
        """Store `value` if possible. A full or read-only cache costs time, never a result."""
        try:
            payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
            path, entry = self._path(key), _checksum(key, payload) + payload
            try:
                write_atomically(path, entry)
            except FileNotFoundError:
                Path(path).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, entry)
            _written[self.folder] += _on_disk(len(payload))
        except OSError as error:
            faults.setdefault(self.folder, error.strerror or str(error))
        except (pickle.PicklingError, TypeError, AttributeError):  # a user's features that are no data
            pass
        if _written[self.folder] > self.max_bytes / 10:
            self.prune()

    def prune(self) -> None:
        """Delete the least recently used entries, and any leftover of a killed writer, down to the bound."""
        _written[self.folder] = 0
        entries = []
        for folder in self.folder.glob("entries/??"):
            with suppress(OSError):
                for entry in os.scandir(folder):
                    with suppress(OSError):
                        status = entry.stat()
                        entries.append((status.st_mtime_ns, _on_disk(status.st_size), entry.path))
        excess = sum(size for _, size, _ in entries) - self.max_bytes
        for _, size, name in sorted(entries):
            if excess <= 0:
                break
            with suppress(OSError):
                Path(name).unlink()
            excess -= size


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def _on_disk(size: int) -> int:
    return -(-size // 4096) * 4096
