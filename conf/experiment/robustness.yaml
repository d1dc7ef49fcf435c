# @package _global_
# Each method under each degradation, at several strengths.
variation: ""  # names each run but the plain ones

hydra:
  mode: MULTIRUN
