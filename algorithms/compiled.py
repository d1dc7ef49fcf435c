"""Numba, imported when a loop first runs: reading a config must not pay for it."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(loop: Callable[P, R]) -> Callable[P, R]:
    """Compile `loop` on first use, cached on disk if possible. It cannot call another compiled loop."""

    @functools.cache
    def machine_code() -> Callable[P, R]:
        import numba

        try:
            return numba.njit(cache=True, error_model="numpy")(loop)
        except RuntimeError:  # no folder to cache in: a read-only installation, and no home
            return numba.njit(error_model="numpy")(loop)

    @functools.wraps(loop)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return machine_code()(*args, **kwargs)

    return call
