"""A digest that changes whenever the code behind a module does."""

import ast
import functools
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import metadata
from importlib.machinery import ModuleSpec
from pathlib import Path


@functools.cache
def code_version(module: str, with_requirements: bool = False) -> str:
    """Covers the source of `module` and of all that it imports, at any depth, inside functions too.

    An installed package counts by the size and date of each of its files, and `with_requirements` so does
    every package that it declares it needs. The answer is kept for the life of the process, as the imported
    code is.
    """
    digests: dict[str, str] = {"python": sys.version}
    pending = [module]
    while pending:
        name = pending.pop()
        top = name.split(".")[0]
        if name in digests or _is_standard(top):
            continue
        if top != "bpmbench" and (stamp := _installation_stamp(top)):
            digests[name] = stamp
            pending += _required_packages(top) if with_requirements else ()
            continue
        digests[name], imported = _source(name)
        pending += imported
        if top != "bpmbench" and "." in name:  # ours only re-export, and would tie all algorithms together
            pending.append(name.rpartition(".")[0])
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


def is_users(module: str) -> bool:
    """Whether this is a user's own file: not bpmbench's, Python's or an installed package's."""
    top = module.split(".")[0]
    return top != "bpmbench" and not _is_standard(top) and not _installed_at(top)


def _is_standard(top: str) -> bool:
    if top not in sys.stdlib_module_names:
        return False
    spec = _find(top)  # a user's own `code.py` comes before Python's
    return not (spec and spec.has_location) or str(spec.origin).startswith(sys.base_prefix)


def _find(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except Exception:  # an attribute rather than a module, or an optional import that fails
        return None


@functools.cache
def _source(name: str) -> tuple[str, list[str]]:
    """The digest of a module's file, and the names that it imports."""
    spec = _find(name)
    if not (spec and spec.origin and Path(spec.origin).is_file()):
        return "", []
    source = Path(spec.origin).read_bytes()
    imported = list(_imports(source, spec.parent or "")) if spec.origin.endswith(".py") else []
    return hashlib.sha256(source).hexdigest(), imported


def _installed_at(package: str) -> list[str]:
    spec = _find(package)
    places = list(spec.submodule_search_locations or filter(None, [spec.origin])) if spec else []
    return places if places and {"site-packages", "dist-packages"} & set(Path(places[0]).parts) else []


@functools.cache
def _installation_stamp(package: str) -> str | None:
    files = sorted(stamp for place in _installed_at(package) for stamp in _file_stamps(place))
    return hashlib.sha256(repr(files).encode()).hexdigest() if files else None


def _file_stamps(place: str) -> Iterator[tuple[str, int, int]]:
    with suppress(OSError):
        if not os.path.isdir(place):  # noqa: PTH112
            status = os.stat(place)  # noqa: PTH116  # thousands of files, and pathlib is slow
            yield place, status.st_size, status.st_mtime_ns
            return
        for entry in os.scandir(place):
            if entry.name not in ("__pycache__", "tests"):
                yield from _file_stamps(entry.path)


@functools.cache
def _required_packages(package: str) -> list[str]:
    """The import names of the distributions that this package's own requires, without its extras."""
    lines = [line for name in _distributions().get(package, []) for line in metadata.requires(name) or []]
    wanted = {_canonical(re.split(r"[^\w.-]", line)[0]) for line in lines if "extra ==" not in line}
    return [top for top, names in _distributions().items() if wanted & set(map(_canonical, names))]


_distributions = functools.cache(metadata.packages_distributions)


def _canonical(distribution: str) -> str:
    return re.sub(r"[-_.]+", "-", distribution or "").lower()


def _imports(source: bytes, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module=module, level=level, names=names) if level <= package.count(
                "."
            ) + bool(package):
                base = importlib.util.resolve_name("." * level + (module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in names))
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name(id="import_module" | "__import__"),
                args=[ast.Constant(value=str(name)), *_],
            ):
                yield package + name if name.startswith(".") else name
