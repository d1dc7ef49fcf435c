"""Numba, imported when a loop first runs: reading a config must not pay for it."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(loop: Callable[P, R]) -> Callable[P, R]:
    """Compile `loop` on first use, cached on disk if possible. It cannot call another compiled loop."""
    return _on_first_use(loop, set())


def reordered(loop: Callable[P, R]) -> Callable[P, R]:
    """`compiled`, with leave to add terms in any order and many at a time. Only the rounding may differ."""
    return _on_first_use(loop, {"contract", "reassoc"})


def _on_first_use(loop: Callable[P, R], liberties: set[str]) -> Callable[P, R]:
    @functools.cache
    def machine_code() -> Callable[P, R]:
        import numba

        jit = functools.partial(numba.njit, error_model="numpy", fastmath=liberties)
        try:
            return jit(cache=True)(loop)
        except RuntimeError:  # no folder to cache in: a read-only installation, and no home
            return jit()(loop)

    @functools.wraps(loop)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return machine_code()(*args, **kwargs)

    return call
