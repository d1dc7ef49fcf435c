"""From arguments and config to jobs, and from jobs to plans."""
