"""Whose code a file is, and which of bpmbench's own files stand behind a method."""

import functools
import importlib.util
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..records import provenance
from .files import content, digest

ROOT = Path(__file__).parents[2]
ALGORITHMS = ROOT / "algorithms"
OUR_FOLDERS = tuple(
    f"{ROOT / name}{os.sep}"
    for name in ("algorithms", "compat", "conf", "datasets", "harness", "metrics", "pulse")
)
STANDARD_LIBRARY = f"{Path(os.__file__).parent}{os.sep}"
# These decode the audio and shape the cache's entries. Scoring is not among them, so it renews no result.
AROUND_A_METHOD = (
    *("datasets/audio", "datasets/corpus.py", "pulse"),
    *("harness/execution/analysis.py", "harness/execution/sound.py", "harness/records/prediction.py"),
)
NOT_IN_A_WORKER = ("platform", "bpmbench", "pandas", "mir_eval", "hydra-core", "mirdata")


def is_installed(path: str) -> bool:
    return any(f"{os.sep}{name}{os.sep}" in path for name in ("site-packages", "dist-packages"))


def is_users_file(path: str) -> bool:
    """Whether it is neither bpmbench's, nor Python's, nor an installed package's."""
    return not (path.startswith((*OUR_FOLDERS, STANDARD_LIBRARY)) or is_installed(path))


def is_users(module: str) -> bool:
    """The same for a module. One that has no file, such as a notebook, is the user's."""
    if (top := module.split(".")[0]) == "bpmbench" or top in sys.builtin_module_names:
        return False
    return all(map(is_users_file, places_of(top)))


def places_of(package: str) -> list[str]:
    """The file or the folders of a top-level module, found without importing it."""
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec and spec.origin == "frozen":
        return [STANDARD_LIBRARY]
    return list(spec.submodule_search_locations or filter(None, [spec.origin])) if spec else []


def our_sources(modules: Iterable[str]) -> tuple[Path, ...]:
    """The packages of those of our methods that `modules` belong to, and the files that all methods share."""
    found: set[Path] = set()
    for module in modules:
        match module.split("."):
            case ["bpmbench", "algorithms", "peers", name, *_]:
                package = ALGORITHMS / "peers" / name
                found |= {package if package.is_dir() else package.with_suffix(".py")}
                found |= {ALGORITHMS / "peers" / shared for shared in ("music.py", "extras.py")}
            case ["bpmbench", "algorithms", name, *_] if (ALGORITHMS / name).is_dir():
                found.add(ALGORITHMS / name)
    shared = {path for path in ALGORITHMS.glob("*.py") if path.name != "__init__.py"}
    return tuple(sorted(found | shared)) if found else ()


@functools.cache
def our_version(sources: tuple[Path, ...]) -> str:
    """Changes with these sources, the decoder's, or the version of a library that they use.

    The answer is kept for the life of the process, as the imported code is.
    """
    libraries = {name: v for name, v in provenance.versions().items() if name not in NOT_IN_A_WORKER}
    return digest([content(ROOT / path) for path in (*sources, *AROUND_A_METHOD)], libraries)
