"""Warnings that a command, or a call of `evaluate`, gives once however many runs it makes."""

from pathlib import Path

from ..errors import warn

_given: set[str] | None = None  # None in a launcher's other processes, which leave the advice to the first


def begin() -> None:
    global _given
    _given = set()


def advise(line: str, topic: str = "") -> None:
    """Say `line`, unless something has been said on its topic."""
    if _given is not None and (topic or line) not in _given:
        _given.add(topic or line)
        warn(line)


def unwritable_cache(folder: Path, cause: str) -> None:
    advise(
        f"The cache in {folder} cannot be written ({cause}), so new results will not be kept. "
        "Set cache_dir to another folder.",
        "unwritable cache",
    )
