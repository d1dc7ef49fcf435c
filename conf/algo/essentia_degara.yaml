# Essentia's Degara beat tracker; needs the essentia extra.
defaults:
  - /schema/EssentiaDegara@_here_
  - _self_
