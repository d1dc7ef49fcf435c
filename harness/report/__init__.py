"""Reports that compare runs, built from run folders alone, in three steps that `building` joins.

`analysis` turns runs into numbers, `sections` turns those into a document, and `output` writes its files.
"""

from ...compat import serve_old_paths

serve_old_paths(__name__)
