# Songs, from the ISMIR 2004 contest.
defaults:
  - /schema/Songs@_here_
  - _self_

root: ${data_dir}/songs
archives: ${data_dir}/archives
