"""The algorithms under contract."""

import bpmbench.algorithms as algorithms


def under_contract():
    import importlib
    import pkgutil

    for module in pkgutil.iter_modules(algorithms.__path__):
        importlib.import_module(f"{algorithms.__name__}.{module.name}")
    return {
        cls.__name__.lower(): cls()
        for cls in algorithms.Algorithm.__subclasses__()
        if "baselines" not in cls.__module__
    }
