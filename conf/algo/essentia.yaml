# Essentia's Percival estimator; needs the essentia extra.
defaults:
  - /schema/Essentia@_here_
  - _self_
