# Estimates made elsewhere: algo.path=TABLE_OR_FOLDER.
defaults:
  - /schema/External@_here_
  - _self_
