"""Import paths of earlier releases, served from one table."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

from . import algorithms, datasets, harness, report

# A released module, and the modules that hold its names today. All are below `bpmbench`.
MOVED = algorithms.MOVED | datasets.MOVED | harness.MOVED | report.MOVED


def still_exists(old: str) -> bool:
    """Whether a released module has become a package, or has only lost some of its names."""
    return f"{MOVED[old][0]}.".startswith(f"{old}.")


def serve_old_paths(package: str) -> None:
    """Make the released paths at and below `package` importable. Its `__init__` calls this last."""
    for old, homes in MOVED.items():
        name = f"bpmbench.{old}"
        if not f"{name}.".startswith(f"{package}."):
            continue
        if name not in sys.modules:
            parent, _, child = name.rpartition(".")
            if still_exists(old) or parent not in sys.modules:
                continue  # it, or the package that it lies in, calls this when it is imported
            sys.modules[name] = importlib.util.module_from_spec(ModuleSpec(name, None))
            if old not in report.HIDDEN:
                setattr(sys.modules[parent], child, sys.modules[name])
        _forward(sys.modules[name], homes)


def _forward(module: ModuleType, homes: tuple[str, ...]) -> None:
    def find(name: str) -> object:
        # Tools probe every module for `__file__` and such, and `from package import module` probes too.
        probe = name != "__all__" and (
            name.startswith("__")
            or ("__path__" in vars(module) and importlib.util.find_spec(f"{module.__name__}.{name}"))
        )
        if not probe:
            found = dict(vars(module))
            for home in homes:
                found |= vars(importlib.import_module(f"bpmbench.{home}"))
            if name == "__all__":
                return [key for key in found if not key.startswith("_")]
            if name in found:
                return found[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find
