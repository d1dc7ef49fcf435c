"""Loops compiled by numba, which is imported when a loop first runs: reading a config must not pay for it.

A new installation compiles all of its kernels at once and keeps them on disk. Processes that start together
share that work through lock files.
"""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

ANNOUNCEMENT = "Compiling the methods' inner loops. This takes a few seconds, and happens only once."
PATIENCE_SECONDS = 60.0  # a process that holds a lock for this long is suspended
ONCE_PATIENCE_SECONDS = 300.0


def compiled(loop: Callable[P, R]) -> Callable[P, R]:
    """Compile `loop` on first use, cached on disk if possible. It cannot call another compiled loop."""
    return _called(loop, _Loop(loop, "", any_order=False))


def reordered(loop: Callable[P, R]) -> Callable[P, R]:
    """`compiled`, with leave to add terms in any order and many at a time. Only the rounding may differ."""
    return _called(loop, _Loop(loop, "", any_order=True))


def kernel(types: str, any_order: bool = False) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """`compiled`, or `reordered` if `any_order`, for the loops of our own methods.

    `types` lists the arguments in numba's notation, so that any process can compile the loop before it is
    called. Let the caller make the arrays: numpy's functions take longer to compile than the loop does.
    """

    def register(loop: Callable[P, R]) -> Callable[P, R]:
        _KERNELS.append(entry := _Loop(loop, f"({types},)", any_order))
        return _called(loop, entry)

    return register


def once(source: Path, work: Callable[[], None]) -> None:
    """Do `work` unless numba's cache for the file `source` has seen it done. Other processes wait for it.

    The record is an empty loop that is cached as if it stood in `source`. So it lapses when that file's own
    loops would: with its contents, with numba's or Python's version, and on another kind of processor.
    """
    record = _Loop(FunctionType(_done.__code__.replace(co_filename=str(source)), globals()), "()", False)
    deadline = time.monotonic() + ONCE_PATIENCE_SECONDS
    while record.folder and not record.load():
        with record.claim("lock") as free:
            if free or time.monotonic() > deadline:
                if not record.load():  # another process may have finished since we looked
                    work()
                    record.dispatcher.compile(record.types)
                return
        time.sleep(0.2)


def _done() -> None:
    pass


def announce(wait: str) -> None:
    erase = "\r\x1b[K" if sys.stderr and sys.stderr.isatty() else ""  # over a progress bar
    print(erase + wait, file=sys.stderr, flush=True)


class _Loop:
    def __init__(self, function: Callable[..., Any], types: str, any_order: bool) -> None:
        self.function, self.types, self.any_order = function, types, any_order

    @functools.cached_property
    def dispatcher(self) -> Any:
        import numba

        liberties = {"contract", "reassoc"} if self.any_order else set()
        options: dict[str, Any] = {"error_model": "numpy", "fastmath": liberties, "no_cfunc_wrapper": True}
        try:
            return numba.njit(cache=True, **options)(self.function)
        except RuntimeError:  # no folder to cache in: a read-only installation, and no home
            return numba.njit(**options)(self.function)

    @property
    def folder(self) -> str | None:
        """Where it is cached. With NUMBA_DISABLE_JIT, the dispatcher is the plain function."""
        return None if self.dispatcher is self.function else self.dispatcher.stats.cache_path

    @functools.cached_property
    def machine_code(self) -> Callable[..., Any]:
        if self.types and self.folder and not self.load():
            _compile_kernels(self)
        return self.dispatcher

    def load(self) -> bool:
        """Take the machine code from the disk, and say whether it was there."""
        from numba.core.event import Listener, install_listener

        dispatcher = self.dispatcher

        class RefuseToCompile(Listener):
            def on_start(self, event: Any) -> None:
                if event.data["dispatcher"] is dispatcher:
                    raise _NotOnDiskError

            def on_end(self, event: Any) -> None:
                pass

        with suppress(_NotOnDiskError), install_listener("numba:compile", RefuseToCompile()):
            dispatcher.compile(self.types)
            return True
        return False

    @contextmanager
    def claim(self, purpose: str) -> Iterator[bool]:
        """Whether no other process holds this lock. Where files cannot be locked, each works for itself."""
        with ExitStack() as stack:
            free = True
            if sys.platform != "win32" and (folder := self.folder):
                import fcntl

                try:
                    file = stack.enter_context(Path(folder, f"{self.function.__name__}.{purpose}").open("a"))
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except OSError as error:
                    free = not isinstance(error, BlockingIOError)
            yield free


class _NotOnDiskError(Exception):
    pass


_KERNELS: list[_Loop] = []


def _compile_kernels(wanted: _Loop) -> None:
    """Compile each kernel that no other process is compiling, and load the others when they are done."""
    with _KERNELS[0].claim("announced") as first:
        if first and not wanted.load():  # another process may have finished since we looked
            announce(ANNOUNCEMENT)
        waiting, deadline = list(_KERNELS), time.monotonic() + PATIENCE_SECONDS
        while waiting:
            for loop in list(waiting):
                with loop.claim("lock") as free:
                    if free or time.monotonic() > deadline:
                        loop.dispatcher.compile(loop.types)
                        waiting.remove(loop)
            time.sleep(0.02 if waiting else 0)


def _called(function: Callable[P, R], loop: _Loop) -> Callable[P, R]:
    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return loop.machine_code(*args, **kwargs)

    return call
