# Alonso, David and Richard 2004: spectral energy flux and autocorrelation.
defaults:
  - /schema/Alonso@_here_
  - _self_
  # What the chosen experiment, if any, sets for this method alone.
  - optional /experiment/for_alonso@_here_: ${oc.select:experiment,none}
