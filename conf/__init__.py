"""Hydra's config tree. Importing it offers each algorithm's and dataset's defaults as `/schema/<Class>`."""

from ..harness.planning.config import register_schemas

register_schemas()
