# Alonso 2004 with the spectral product.
defaults:
  - /schema/Alonso@_here_
  - _self_

periodicity:
  method: spectral_product
