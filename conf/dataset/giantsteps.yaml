# GiantSteps Tempo: electronic dance music.
defaults:
  - /schema/GiantSteps@_here_
  - _self_

root: ${data_dir}/giantsteps
archives: ${data_dir}/archives
