# Your own corpus in the style of Alonso's 489 excerpts.
defaults:
  - /schema/Alonso489@_here_
  - _self_

root: ${data_dir}/alonso489
