# @package _global_
# Wei's Table I. The report adds the constant baseline.
defaults:
  - override /dataset: edm_tr9

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: wei
