# @package _global_
# Each value that a paper leaves open, moved down and up.
variation: ""  # names each run but the plain ones

hydra:
  mode: MULTIRUN
