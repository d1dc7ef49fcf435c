# Ballroom, from the ISMIR 2004 contest.
defaults:
  - /schema/Ballroom@_here_
  - _self_

root: ${data_dir}/ballroom
archives: ${data_dir}/archives
