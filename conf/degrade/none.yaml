# The audio as it is.
defaults:
  - /schema/Clean@_here_
  - _self_
