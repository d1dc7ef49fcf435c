# Alonso 2004's SP row, with a stand-in for its earlier front end.
defaults:
  - alonso
  - _self_

onset:
  flux: first_difference
periodicity:
  method: spectral_product
