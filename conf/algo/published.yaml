# The estimates that a system's authors published: algo.system=boeck2020. It needs no audio.
defaults:
  - /schema/Published@_here_
  - _self_
