# Alonso 2004 with the spectral product.
defaults:
  - alonso
  - _self_

periodicity:
  method: spectral_product
