"""The harness's one error, and its other words to the user."""

import difflib
import sys
from collections.abc import Iterable


class UsageError(Exception):
    """A mistake that the user can mend. The message names the cause and the cure."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> UsageError:
    valid = sorted(valid)
    hint = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, valid, 1, 0.75))
    return UsageError(f"unknown {kind} {name!r}.{hint}\nValid: {', '.join(valid) or 'none'}")


def printable(text: str) -> str:
    """A file's name must not send the terminal commands."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def warn(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
