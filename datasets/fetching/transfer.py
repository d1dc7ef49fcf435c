"""Fetching one file over HTTP, going on where a transfer broke off (range requests, RFC 9110)."""

from __future__ import annotations

import email.utils
import json
import re
import shutil
import sys
import time
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass
from datetime import UTC
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING

from ..corpus import DataError

if TYPE_CHECKING:
    from requests import Response

PAUSES_SECONDS = (1, 2, 4, 8)  # between attempts that get no further
LONGEST_PAUSE_SECONDS = 600
TIMEOUT_SECONDS = 60
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class _Version:
    """Which file some bytes are of, as far as the server says. `validator` is what If-Range may carry."""

    url: str
    validator: str | None = None
    size: int | None = None
    tag: str | None = None
    modified: str | None = None


class _Interrupted(Exception):
    """A fault that may pass. `pause` is the wait that the server asks for."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


def fetch(url: str, target: Path) -> bool:
    """Write `target`, which appears only when complete. Returns whether it came in one piece."""
    transfer = _Transfer(url, target)
    furthest, failures = transfer.received(), 0
    while True:
        try:
            transfer.attempt()
        except _Interrupted as error:
            failures = 0 if transfer.received() > furthest else failures
            furthest = max(furthest, transfer.received())
            if failures == len(PAUSES_SECONDS):
                raise transfer.failure(str(error)) from error
            if error.pause > LONGEST_PAUSE_SECONDS:
                raise transfer.failure(
                    f"{error}, and it asks for a wait of {error.pause / 60:.0f} minutes"
                ) from error
            pause, failures = max(error.pause, PAUSES_SECONDS[failures]), failures + 1
            print(f"{target.name}: {error}. Trying again in {pause:.0f} s.", file=sys.stderr)
            sleep(pause)
        else:
            transfer.partial.replace(target)
            transfer.record.unlink(missing_ok=True)
            return not transfer.resumed


class _Transfer:
    """The bytes so far, and beside them a record of their version. Both outlive a process that is killed."""

    def __init__(self, url: str, target: Path) -> None:
        self.name, self.version, self.resumed = target.name, _Version(url), False
        self.partial = target.with_name(f"{target.name}.part")
        self.record = target.with_name(f"{target.name}.json")
        with suppress(OSError, ValueError, TypeError):
            if (recorded := _Version(**json.loads(self.record.read_bytes()))).url == url:
                self.version = recorded
                return
        self._discard()

    def received(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def failure(self, cause: str) -> DataError:
        cure = f"Run again to go on after the {_amount(self.received())} that are kept"
        return DataError(
            f"{self.version.url} could not be fetched: {cause}. "
            f"{cure if self.received() else 'Try again'}, or set dataset.url"
        )

    def attempt(self) -> None:
        """Complete the partial file, or raise."""
        import requests
        import urllib3

        try:
            reached = -1
            while not self._request():
                if self.received() <= reached:
                    raise _Interrupted("the transfer gets no further")
                reached = self.received()
        except requests.exceptions.SSLError as error:
            raise self.failure(str(error)) from error
        except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
            raise _Interrupted(f"the server sent nothing for {TIMEOUT_SECONDS} s") from error
        except requests.ConnectionError as error:
            raise _Interrupted("the server cannot be reached, or hung up") from error
        except requests.RequestException as error:
            raise self.failure(str(error)) from error
        except urllib3.exceptions.HTTPError as error:
            raise _Interrupted("the transfer broke off") from error

    def _request(self) -> bool:
        """Whether the file is complete. If not, the next request can follow at once."""
        import requests

        start = self.received()
        headers = {"Accept-Encoding": "identity"}  # a range counts the bytes as they are sent
        if start:
            headers["Range"] = f"bytes={start}-"
            headers |= {"If-Range": self.version.validator} if self.version.validator else {}
        with requests.get(
            self.version.url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS
        ) as response:
            status, (first, version) = response.status_code, _content_of(self.version.url, response)
            if status in _PASSING_STATUSES:
                raise _Interrupted(f"the server answered {status}", _retry_after(response))
            if status == 416 and start:  # nothing lies beyond what is here
                if version.size == start and self.version.size in (start, None):
                    self.resumed = True
                    return True
                return self._start_again("the file on the server has changed")
            if status not in (200, 206) or (first != 0 and not start):
                raise self.failure(f"the server answered {status} {response.reason}")
            if first and not self._is_same(version):
                return self._start_again("the file on the server has changed")
            if first is None or first > start:
                return self._start_again("the server sent another range than was asked for")
            if start and not first:
                self._start_again("the server sent the whole file")
            if not first:
                self.version = version
            self.resumed = first > 0
            self._receive(response, first)
        size = self.version.size or version.size
        if size is not None and self.received() < size and status == 200:
            raise _Interrupted("the transfer broke off")
        return size is None or self.received() >= size

    def _is_same(self, other: _Version) -> bool:
        """Checked here as well, since a server may ignore If-Range, or have given nothing fit for it."""
        pairs = zip(astuple(self.version), astuple(other), strict=True)
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    def _start_again(self, cause: str) -> bool:
        print(f"{self.name} is fetched again from its start: {cause}.", file=sys.stderr)
        self._discard()
        return False

    def _discard(self) -> None:
        self.partial.unlink(missing_ok=True)
        self.record.unlink(missing_ok=True)

    def _receive(self, response: Response, first: int) -> None:
        from rich import console, progress

        if (size := self.version.size) is not None:
            self._check_room(size - first + size)  # unpacked, it is at least as large again
        self.record.write_text(json.dumps(asdict(self.version)), encoding="utf-8")
        columns = (*progress.Progress.get_default_columns(), progress.DownloadColumn())
        bar = progress.Progress(*columns, console=console.Console(stderr=True))
        with self.partial.open("ab") as file, bar:
            file.truncate(first)
            task = bar.add_task(self.name, total=size, completed=first)
            while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=False):
                file.write(chunk)
                file.flush()
                bar.advance(task, len(chunk))

    def _check_room(self, needed: int) -> None:
        if (free := shutil.disk_usage(self.partial.parent).free) < needed:
            raise DataError(
                f"{self.name} and its content need at least {_amount(needed)} of free space in "
                f"{self.partial.parent}, which has {_amount(free)}: make room, or choose another dataset.root"
            )


def _content_of(url: str, response: Response) -> tuple[int | None, _Version]:
    """The position of the answer's first byte, if it is clear, and the version that it belongs to."""
    headers = response.headers
    tag, modified = headers.get("ETag"), headers.get("Last-Modified")
    validator = _strong_validator(tag, modified, headers.get("Date"))
    if response.status_code == 200:
        length = headers.get("Content-Length", "")
        return 0, _Version(url, validator, int(length) if length.isdecimal() else None, tag, modified)
    found = re.fullmatch(r"bytes[ =](?:(\d+)-\d+|\*)/(?:(\d+)|\*)", headers.get("Content-Range", "").strip())
    first, size = (int(text) if text else None for text in (found.groups() if found else ("", "")))
    return first, _Version(url, validator, size, tag, modified)


def _strong_validator(tag: str | None, modified: str | None, sent: str | None) -> str | None:
    """RFC 9110, 13.1.5: no weak tag, and a date only where there is no tag at all.

    A date is strong if the answer was sent at least a second later (8.8.2.2).
    """
    if tag:
        return None if tag.startswith("W/") else tag
    changed, now = _timestamp(modified), _timestamp(sent)
    return modified if changed is not None and now is not None and now - changed >= 1 else None


def _retry_after(response: Response) -> float:
    """The header gives seconds or a date."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    return 0.0 if (then := _timestamp(text)) is None else then - time.time()


def _timestamp(text: str | None) -> float | None:
    try:
        date = email.utils.parsedate_to_datetime(text or "")
    except ValueError:
        return None
    return date.replace(tzinfo=date.tzinfo or UTC).timestamp()


def _amount(size: int) -> str:
    return f"{size / 1e9:.2f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"
