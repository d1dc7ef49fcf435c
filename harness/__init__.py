"""Joins algorithms, datasets and metrics: commands, runner, cache, run records and reports."""
