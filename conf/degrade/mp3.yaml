# Encoded by LAME at `kbps`, and decoded again.
defaults:
  - /schema/Mp3@_here_
  - _self_
