# Only the band from `low_hz` to `high_hz`.
defaults:
  - /schema/Telephone@_here_
  - _self_
