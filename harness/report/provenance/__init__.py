"""Where a report's numbers come from: commands, code and papers."""
