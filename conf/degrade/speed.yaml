# Played `factor` times as fast. The reference tempi and beats follow.
defaults:
  - /schema/Speed@_here_
  - _self_
