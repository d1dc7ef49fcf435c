"""One method's results in the cache, as a worker reads and writes them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from .files import digest
from .loaded import Watcher
from .method import Method
from .store import Cache


class Results:
    """A user's result is stored with the Record of what its worker had loaded, and holds while that does.

    Making and checking a record can take a while, so both happen in a `pause`, off the track's clock.
    """

    def __init__(
        self,
        method: Method,
        cache: Cache,
        watcher: Watcher | None,
        pause: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._method, self._cache, self._watcher, self._pause = method, cache, watcher, pause
        self._version = method.version()
        self._holds = {"": watcher is None}  # by the key of a record
        self._stored: set[str] = set()

    def get(self, key: str) -> Any | None:
        value, record_key = self._cache.get(digest(key, self._version)) or (None, "")
        if record_key not in self._holds and self._watcher:
            with self._pause():
                record = self._cache.get(record_key)
                self._holds[record_key] = bool(record) and self._watcher.adopt(record)
        return value if self._holds.get(record_key) else None

    def put(self, key: str, value: object) -> None:
        record_key = ""
        if self._watcher or self._method.files:
            with self._pause():
                if self._method.changed_files():  # it may have read either version
                    return
                record = self._watcher and self._watcher.record()
            if record and (record_key := record.key) not in self._stored:
                self._stored.add(record_key)
                self._holds[record_key] = True
                self._cache.put(record_key, record)
        self._cache.put(digest(key, self._version), (value, record_key))
