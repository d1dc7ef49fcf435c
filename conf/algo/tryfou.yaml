# Tryfou, Härmä and Mouchtaris 2011: linear prediction, comb filters and a perceptual model.
defaults:
  - /schema/Tryfou@_here_
  - _self_
