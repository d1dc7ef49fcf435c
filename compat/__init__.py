"""Import paths of earlier releases, served from one table."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType


def _inside(package: str, *modules: str) -> tuple[str, ...]:
    return tuple(f"{package}.{module}" for module in modules)


# A released module, and the modules that hold its names today. All are below `bpmbench`.
MOVED: dict[str, tuple[str, ...]] = {
    "algorithms.alonso": _inside("algorithms.alonso", "onsets", "periodicity", "beats"),
    "algorithms.baselines": _inside("algorithms.peers", "constant", "librosa", "essentia", "function"),
    "algorithms.dixon": ("algorithms.dixon.onsets",),
    "algorithms.dixon_induction": ("algorithms.dixon.induction",),
    "algorithms.dixon_phase": ("algorithms.dixon.phase",),
    "algorithms.nava": ("algorithms.nava.onsets",),
    "algorithms.nava_beats": ("algorithms.nava.beats",),
    "algorithms.nava_network": ("algorithms.nava.network",),
    "algorithms.tryfou": _inside("algorithms.tryfou", "onsets", "periodicity", "perception"),
    "algorithms.tryfou_onsets": ("algorithms.tryfou.filters",),
    "algorithms.wei": _inside("algorithms.wei", "curves", "peaks", "intervals"),
    "datasets.audio": _inside("datasets.audio", "mixing", "parts", "decoding"),
    "datasets.estimates": ("datasets.labels.estimates",),
    "datasets.instruments": ("datasets.synthetic.instruments",),
    "datasets.labels": _inside("datasets.labels", "label_files", "names", "tempi"),
    "datasets.sidecars": ("datasets.labels.sidecars",),
    "datasets.styles": ("datasets.synthetic.styles",),
    "datasets.synthesis": ("datasets.synthetic.synthesis",),
    "datasets.tables": ("datasets.labels.tables",),
    "datasets.text": ("datasets.labels.text",),
    "harness.analysis": ("harness.execution.analysis",),
    "harness.atomic": ("harness.records.atomic",),
    "harness.audition": ("harness.commands.audition",),
    "harness.cache": ("harness.execution.cache",),
    "harness.code_version": ("harness.execution.code_version",),
    "harness.config": ("harness.execution.config",),
    "harness.drawing": ("harness.report.drawing",),
    "harness.external": ("harness.execution.external",),
    "harness.formats": ("harness.records.formats",),
    "harness.pool": ("harness.execution.pool",),
    "harness.prediction": ("harness.records.prediction",),
    "harness.provenance": ("harness.records.provenance",),
    "harness.records": ("harness.records.folder",),
    "harness.report.papers": _inside(
        "harness.report.papers", "alonso", "tryfou", "dixon", "nava", "wei", "contest"
    ),
    "harness.run": ("harness.records.run",),
    "harness.runner": ("harness.execution.runner",),
    "harness.scoring": ("harness.records.scoring",),
    "harness.summary": ("harness.records.summary",),
    "harness.table": ("harness.records.table",),
    "harness.terminal": ("harness.commands.terminal", "harness.execution.progress"),
    "harness.worker": ("harness.execution.worker",),
}


def serve_old_paths(package: str) -> None:
    """Make the released paths at and below `package` importable. Its `__init__` calls this last."""
    for old, homes in MOVED.items():
        name = f"bpmbench.{old}"
        if not f"{name}.".startswith(f"{package}."):
            continue
        if name not in sys.modules:
            if homes[0].startswith(f"{old}."):
                continue  # it is a package now, which calls this when it is imported
            sys.modules[name] = importlib.util.module_from_spec(ModuleSpec(name, None))
            parent, _, child = name.rpartition(".")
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
