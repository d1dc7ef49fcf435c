"""Labels and estimates as people keep them: text, tables and label files."""
