# Wei 2025: spectral-flux and zero-crossing onsets, fused.
defaults:
  - /schema/Wei@_here_
  - _self_
