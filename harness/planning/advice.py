"""Warnings that a command, or a call of `evaluate`, gives once however many runs it makes."""

from pathlib import Path

from ..errors import warn

_topics: set[str] | None = None  # None in a launcher's other processes, which leave the advice to the first
_waiting: list[str] = []


def begin() -> None:
    global _topics
    _topics = set()
    _waiting.clear()


def advise(line: str, topic: str = "") -> None:
    """Keep `line` for `give`, unless its topic has come up before. A mistake's message thus stands alone."""
    if _topics is not None and (topic or line) not in _topics:
        _topics.add(topic or line)
        _waiting.append(line)


def give() -> None:
    while _waiting:
        warn(_waiting.pop(0))


def unwritable_cache(folder: Path, cause: str) -> None:
    advise(
        f"The cache in {folder} cannot be written ({cause}), so new results will not be kept. "
        "Set cache_dir to another folder.",
        "unwritable cache",
    )
