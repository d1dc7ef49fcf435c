"""Checks for `__post_init__`, so that an impossible parameter is refused before any audio is read."""

import math
from collections.abc import Sequence


def require(group: object, name: str, holds: bool, expected: str) -> None:
    """Raise unless `holds`. The message starts with the field's name, for the harness to prefix its path."""
    if not holds:
        raise ValueError(f"{name} must be {expected}, not {getattr(group, name)!r}")


def positive(group: object, *names: str) -> None:
    for name in names:
        require(group, name, 0 < getattr(group, name) < math.inf, "above 0")


def non_negative(group: object, *names: str) -> None:
    for name in names:
        require(group, name, 0 <= getattr(group, name) < math.inf, "0 or more")


def between(group: object, name: str, low: float, high: float) -> None:
    require(group, name, low <= getattr(group, name) <= high, f"from {low:g} to {high:g}")


def below(group: object, name: str, other: str) -> None:
    limit = getattr(group, other)
    require(group, name, getattr(group, name) < limit, f"below {other} ({limit:g})")


def one_of(group: object, name: str, choices: Sequence[str]) -> None:
    require(group, name, getattr(group, name) in choices, "one of " + ", ".join(choices))
