# Alonso, David and Richard 2004: spectral energy flux and autocorrelation.
defaults:
  - /schema/Alonso@_here_
  - _self_
