# Synthetic music in the style of Alonso's corpus.
defaults:
  - /schema/Demo@_here_
  - _self_

store: ${cache_dir}/demo
