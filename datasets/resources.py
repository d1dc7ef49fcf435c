"""The data files that ship with the package."""

import functools
from pathlib import Path
from typing import Any

import yaml


@functools.cache
def packaged(name: str) -> Any:
    """The content of `<name>.yaml` beside this module."""
    return yaml.safe_load(Path(__file__).with_name(f"{name}.yaml").read_text(encoding="utf-8"))


def alonso_genre_counts() -> dict[str, int]:
    """The pieces of each genre in Alonso's Table 1, in its order."""
    return packaged("published")["alonso_2004"]["table_1"]
