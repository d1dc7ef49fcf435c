"""Comparison reports, built from run folders alone."""
