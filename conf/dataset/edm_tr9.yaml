# WaivOps EDM-TR9 drum loops.
defaults:
  - /schema/EdmTr9@_here_
  - _self_

root: ${data_dir}/edm_tr9
