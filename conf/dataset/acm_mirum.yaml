# ACM Mirum, with labels from the archives and audio from your own copy.
defaults:
  - /schema/AcmMirum@_here_
  - _self_

root: ${data_dir}/acm_mirum
archives: ${data_dir}/archives
