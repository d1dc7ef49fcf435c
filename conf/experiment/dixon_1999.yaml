# @package _global_
# Dixon's Table 1: fragments of 10 s.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: dixon
      algo.induction.window_seconds: 10
