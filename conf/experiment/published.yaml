# @package _global_
# Every published system that covers the dataset.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: published
      algo.system: all
