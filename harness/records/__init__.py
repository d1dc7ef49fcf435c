"""A run, its scores and its folder."""

from ...compat import serve_old_paths

serve_old_paths(__name__)
