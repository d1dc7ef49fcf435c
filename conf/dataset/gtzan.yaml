# GTZAN, with tempo and beat labels.
defaults:
  - /schema/Gtzan@_here_
  - _self_

root: ${data_dir}/gtzan
archives: ${data_dir}/archives
