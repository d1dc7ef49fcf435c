"""From plans to runs: the pool, a worker, a track's sound, and progress."""

from ...compat import serve_old_paths

serve_old_paths(__name__)
