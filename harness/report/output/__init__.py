"""From the document to files: the page, Markdown, LaTeX and the figures."""
