"""Libraries that are installed only on request."""

import importlib.util


def require_extra(name: str) -> None:
    """Raise unless the module `name` is there. The extra that installs it has the same name."""
    if importlib.util.find_spec(name) is None:
        raise ImportError(f'this needs the `{name}` extra: pip install ".[{name}]" in the checkout')
