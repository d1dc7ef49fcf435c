# Hainsworth, with labels from the archives and audio from your own copy.
defaults:
  - /schema/Hainsworth@_here_
  - _self_

root: ${data_dir}/hainsworth
archives: ${data_dir}/archives
