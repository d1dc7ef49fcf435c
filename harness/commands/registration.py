"""The one place that leans on how Hydra works inside.

`Plugins.register` takes any class, but Hydra then starts only those that it can find below `hydra_plugins`.
Installing a module there would load bpmbench into every Hydra program of the environment, and add a second
top-level name. So the class is given such a name for this process alone.
"""

import importlib
import sys
from types import ModuleType, SimpleNamespace

from hydra.core.plugins import Plugins
from hydra.plugins.plugin import Plugin


def registered(plugin: type[Plugin]) -> str:
    """Register `plugin`, and return its `_target_`."""
    plugins = Plugins.instance()  # it scans the real `hydra_plugins` first
    try:
        namespace = importlib.import_module("hydra_plugins")
    except ImportError:
        namespace = sys.modules["hydra_plugins"] = ModuleType("hydra_plugins")
        namespace.__path__ = []
    vars(namespace)["bpmbench"] = SimpleNamespace(**{plugin.__name__: plugin})
    plugin.__module__ = "hydra_plugins.bpmbench"
    plugins.register(plugin)
    return f"{plugin.__module__}.{plugin.__name__}"
