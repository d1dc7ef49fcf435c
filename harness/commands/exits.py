"""How every command ends: a mistake gets a line or two, never a traceback."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import UsageError

_CURES = {errno.ENOSPC: "free some space", errno.EDQUOT: "free some space", errno.EFBIG: "free some space"}


@contextmanager
def plain_exits() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # or the interpreter's last collection costs as much as Hydra's import
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except (UsageError, ValueError) as error:
        from ...datasets import DataError

        if not isinstance(error, UsageError | DataError):
            raise
        raise SystemExit(f"error: {error}") from None
    except BrokenPipeError:  # piped into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise SystemExit(141) from None
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        raise SystemExit(
            f"error: {cause}; {_CURES.get(error.errno or 0, 'mend that')} or use another folder"
        ) from None
    except KeyboardInterrupt:
        print(
            "\nStopped. Run the same command again to go on from the results in the cache.", file=sys.stderr
        )
        raise SystemExit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
