"""Estimators from outside the five papers, to measure them against."""
