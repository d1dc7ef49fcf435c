# @package _global_
# Alonso's Tables 1 to 3.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: alonso_sp_no_sef,alonso_no_sef,alonso_sp,alonso
