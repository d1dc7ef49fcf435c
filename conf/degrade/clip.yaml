# Amplified until `share` of the samples clip.
defaults:
  - /schema/Clip@_here_
  - _self_
