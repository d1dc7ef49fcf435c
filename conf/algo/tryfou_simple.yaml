# Tryfou 2011, stopped before the perceptual step.
defaults:
  - /schema/Tryfou@_here_
  - _self_

perception:
  enabled: false
