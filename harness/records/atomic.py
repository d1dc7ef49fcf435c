"""Writing a file so that a reader sees all of it or none."""

import os
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path | str, content: str | bytes, durable: bool = False) -> None:
    """With `durable`, the content is on the disk before the name is, even if the power fails."""
    # The cache calls this many times for each track, and pathlib would double the cost.
    partial = os.path.join(os.path.dirname(path), f".{os.urandom(16).hex()}.partial")  # noqa: PTH118, PTH120
    try:
        with open(partial, "wb") as file:  # noqa: PTH123
            file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        os.replace(partial, path)  # noqa: PTH105
    except BaseException as error:
        with suppress(OSError):
            Path(partial).unlink()
        if isinstance(error, OSError):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
