# Dixon 1999: classes of inter-onset intervals.
defaults:
  - /schema/Dixon@_here_
  - _self_
