# @package _global_
# Tryfou's Tables 1 and 2.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: tryfou_simple,tryfou
      dataset: ballroom,songs
