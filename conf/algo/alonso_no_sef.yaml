# Alonso 2004's AC row, with a stand-in for its earlier front end.
defaults:
  - /schema/Alonso@_here_
  - _self_

onset:
  flux: first_difference
