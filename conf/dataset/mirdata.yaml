# A set of the mirdata library: dataset.name=NAME.
defaults:
  - /schema/Mirdata@_here_
  - _self_
