"""The harness's one error."""

import difflib
from collections.abc import Iterable


class UsageError(Exception):
    """A mistake that the user can mend. The message names the cause and the cure."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> UsageError:
    valid = sorted(valid)
    hint = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, valid, 1, 0.75))
    return UsageError(f"unknown {kind} {name!r}.{hint}\nValid: {', '.join(valid) or 'none'}")
