# Wei 2025: spectral-flux and zero-crossing onsets, fused, with the values of the author's program.
defaults:
  - /schema/Wei@_here_
  - _self_
