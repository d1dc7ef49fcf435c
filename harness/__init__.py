"""Joins algorithms, datasets and metrics: commands, runner, cache, run records and reports."""

from ..compat import serve_old_paths

serve_old_paths(__name__)
