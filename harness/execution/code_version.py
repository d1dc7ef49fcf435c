"""A digest that changes whenever the code behind a module does."""

import ast
import functools
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path


@functools.cache
def code_version(module: str) -> str:
    """Covers the source of `module` and of all that it imports, at any depth, inside functions too.

    Another installed package counts by its installation, not its source. The answer is kept for the life
    of the process, as the imported code is.
    """
    own = {module.split(".")[0], "bpmbench"}
    digests: dict[str, str] = {"python": sys.version}
    pending = [module]
    while pending:
        name = pending.pop()
        top = name.split(".")[0]
        if name in digests or (top in sys.stdlib_module_names and top not in own):
            continue
        digests[name] = ""
        if top not in own and (stamp := _installation_stamp(top)):
            digests[name] = stamp
        elif (spec := _find(name)) and spec.origin and Path(spec.origin).is_file():
            source = Path(spec.origin).read_bytes()
            digests[name] = hashlib.sha256(source).hexdigest()
            if spec.origin.endswith(".py"):
                pending += _imports(source, spec.parent or "")
        if top != "bpmbench" and "." in name:  # ours only re-export, and would tie all algorithms together
            pending.append(name.rpartition(".")[0])
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


def _find(name: str) -> ModuleSpec | None:
    try:
        return importlib.util.find_spec(name)
    except Exception:  # an attribute rather than a module, or an optional import that fails
        return None


def _installation_stamp(package: str) -> str | None:
    spec = _find(package)
    places = [spec.origin] if spec and spec.origin else list((spec and spec.submodule_search_locations) or [])
    if not places or not {"site-packages", "dist-packages"} & set(Path(places[0]).parts):
        return None
    status = Path(places[0]).stat()
    return f"{status.st_size} {status.st_mtime_ns}"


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
