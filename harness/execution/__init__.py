"""Making runs: settings, the plan, the workers and the cache."""
