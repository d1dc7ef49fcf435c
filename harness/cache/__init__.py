"""What identifies a method, and the store of its results."""

from ...compat import serve_old_paths

serve_old_paths(__name__)
