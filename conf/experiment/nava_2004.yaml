# @package _global_
# Nava and Tanaka print no table, so: tempo and beat scores by genre.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: nava
