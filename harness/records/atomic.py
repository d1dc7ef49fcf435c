"""Writing a file so that a reader sees all of it or none."""

import os
import uuid
from pathlib import Path


def write_atomically(path: Path, content: str | bytes, durable: bool = False) -> None:
    """With `durable`, the content is on the disk before the name is, even if the power fails."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        if os.path.lexists(partial):
            partial.unlink()
