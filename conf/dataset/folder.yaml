# Your own music, labelled by label file, tag or file name.
defaults:
  - /schema/Folder@_here_
  - _self_

root: ${data_dir}/folder
