"""Lets one process compile librosa's loops, before any other imports them.

librosa compiles its loops when it is first imported, and numba keeps each on disk as two files that must
come from one process. Processes that import it together mix their files. They then crash, and so does every
later process that calls such a loop. See https://github.com/numba/numba/issues/10128.
"""

import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from ..compiled import announce, once

ANNOUNCEMENT = "Compiling librosa's inner loops. This can take a minute, and happens only once."
IMPORT_ALL = """
import contextlib, importlib, pkgutil, sys
sys.path.append(sys.argv[1])
import librosa
for module in pkgutil.walk_packages(librosa.__path__, "librosa."):
    with contextlib.suppress(Exception):  # it shows again if the method imports this module
        importlib.import_module(module.name)
"""

Pause = Callable[[], AbstractContextManager[object]]


def guard_librosa(pause: Pause = nullcontext) -> None:
    """From now on, this process has librosa compiled before it imports a part. It waits inside `pause()`."""
    if not any(isinstance(finder, _Guard) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Guard(pause))


class _Guard:
    """A finder that finds nothing, and so hears of librosa whoever imports it."""

    def __init__(self, pause: Pause) -> None:
        self._pause, self._asked = pause, False

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        # `import librosa` loads only its version, and leaves each part until it is used.
        if not self._asked and name.startswith("librosa.") and name != "librosa.version":
            self._asked, package = True, Path(sys.modules["librosa"].__path__[0])
            with self._pause(), suppress(subprocess.CalledProcessError):  # the next process tries again
                once(package / "version.py", lambda: _compile(package))


def _compile(package: Path) -> None:
    """In another process, since this one is in the middle of an import."""
    announce(ANNOUNCEMENT)
    words = [sys.executable, "-P", "-c", IMPORT_ALL, package.parent]
    subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, check=True)
