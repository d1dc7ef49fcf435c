# Your own music, labelled by file name or sidecar file.
defaults:
  - /schema/Folder@_here_
  - _self_

root: ${data_dir}/folder
