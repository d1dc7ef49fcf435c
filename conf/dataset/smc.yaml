# SMC, with labels from the archives and audio from your own copy.
defaults:
  - /schema/Smc@_here_
  - _self_

root: ${data_dir}/smc
archives: ${data_dir}/archives
