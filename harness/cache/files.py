"""Digests of files: of their exact content for the cache, and of their meaning for a method's identity."""

from __future__ import annotations

import ast
import functools
import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Python, git and editors write these by themselves, and they decide no answer.
BYPRODUCTS = ("__pycache__", ".git", ".ipynb_checkpoints", ".DS_Store")

Stamp = tuple[int, ...]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def stamp_of(path: Path) -> Stamp:
    """Changes whenever the file does. It is empty if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_below(path: Path, above: tuple[str, ...] = ()) -> Iterator[Path]:
    """The file itself, or a folder's files at any depth. Links are followed, but not in a circle."""
    with suppress(OSError):
        if path.is_file():
            yield path
        elif (real := os.path.realpath(path)) not in above:
            for child in sorted(path.iterdir()):
                if child.name not in BYPRODUCTS:
                    yield from files_below(child, (*above, real))


def content(path: Path) -> str:
    """A digest of a file's bytes, or of the names and bytes of a folder's files."""
    return digest(
        [(str(file.relative_to(path)), _content(file, stamp_of(file))) for file in files_below(path)]
    )


def meaning(path: Path, without: tuple[str, ...] = ()) -> str:
    """As `content`, but blind to comments and layout in code. A folder counts `without` these suffixes."""
    if path.is_file():
        return _meaning(path, stamp_of(path))
    files = [file for file in files_below(path) if not file.name.lower().endswith(without)]
    return digest([(file.relative_to(path).as_posix(), _meaning(file, stamp_of(file))) for file in files])


@functools.lru_cache(maxsize=1 << 16)
def _content(path: Path, stamp: Stamp) -> str:
    try:
        return file_digest(path)
    except OSError:
        return digest(stamp)


@functools.lru_cache(maxsize=1 << 16)
def _meaning(path: Path, stamp: Stamp) -> str:
    with suppress(OSError), path.open("rb") as file:
        first = file.readline(200)
        script = first.startswith(b"#!")
        if path.suffix == ".py" or (script and b"python" in first):
            return source_meaning(first + file.read())
        if script or path.suffix == ".sh":
            lines = (line.strip() for line in (first + file.read()).splitlines())
            return digest([line for line in lines if line and not line.startswith(b"#")])
    return _content(path, stamp)


def source_meaning(source: bytes) -> str:
    """A digest of Python source that ignores comments, docstrings and layout, under any version of Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return digest(_plain(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):  # written for another Python, say
        return hashlib.sha256(source).hexdigest()


def _plain(node: object) -> object:
    """Empty fields are left out, since each version of Python adds some."""
    if type(node) is list:
        return [_plain(item) for item in node if not _is_remark(item)]
    if type(node) is ast.Constant:
        return (node.value,)
    if isinstance(node, ast.AST):
        fields = {name: _plain(getattr(node, name, None)) for name in node._fields}
        return type(node).__name__, {name: value for name, value in fields.items() if value not in (None, [])}
    return node


def _is_remark(node: object) -> bool:
    return type(node) is ast.Pass or (type(node) is ast.Expr and type(node.value) is ast.Constant)
