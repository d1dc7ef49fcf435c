# Only `seconds` of each track, from `start_seconds` or a seeded position. The reference beats follow.
defaults:
  - /schema/Crop@_here_
  - _self_
