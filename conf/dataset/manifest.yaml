# Your own music, listed in a table: dataset.path=TABLE.
defaults:
  - /schema/Manifest@_here_
  - _self_
