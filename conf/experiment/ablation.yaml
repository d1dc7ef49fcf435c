# @package _global_
# Each stage of each method, switched off in turn.
variation: ""  # names each run but the plain ones

hydra:
  mode: MULTIRUN
