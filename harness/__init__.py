"""Joins algorithms, datasets and metrics. For Python: `evaluate`, `load_run` and `write_report`."""

import importlib
from typing import TYPE_CHECKING

from ..compat import serve_old_paths
from .errors import UsageError

__all__ = ["Result", "UsageError", "evaluate", "load_run", "write_report"]

if TYPE_CHECKING:
    from .interface import evaluate, load_run, write_report
    from .records.result import Result
else:

    def __getattr__(name: str) -> object:
        """On first use, since `--help` imports this package and must not wait for numpy."""
        if name in __all__:
            return getattr(importlib.import_module(".interface", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


serve_old_paths(__name__)
