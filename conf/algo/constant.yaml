# The same tempo for every track.
defaults:
  - /schema/Constant@_here_
  - _self_
