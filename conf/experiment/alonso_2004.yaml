# @package _global_
# Alonso's Tables 1 to 3. Alonso's variants also take the values in for_alonso/alonso_2004.yaml.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: scheirer,alonso_sp_no_sef,alonso_no_sef,alonso_sp,alonso
