defaults:
  - _self_
  - algo: alonso
  - dataset: demo
  - degrade: none
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

data_dir: ${oc.env:BPMBENCH_DATA,data}
runs_dir: runs
jobs: null  # the usable cores
tempo_range: null  # [lowest,highest] in BPM, for every method
tracks: null  # a file that lists the tracks to score
limit: null  # a sample of this many tracks, across genres
seed: 0  # of that sample, and of degradations
timeout: 600  # seconds a track
cache: true
cache_dir: .cache/bpmbench
cache_megabytes: 2000

hydra:
  output_subdir: null  # run.json holds the config, and Hydra would write into a finished run
  job:
    chdir: false
  run:
    dir: ${runs_dir}/${now:%Y%m%d-%H%M%S}_${hydra.runtime.choices.algo}_${hydra.runtime.choices.dataset}${degraded:${oc.select:hydra.runtime.choices.degrade,none}}_${unique:}
  sweep:
    dir: ${runs_dir}/${now:%Y%m%d-%H%M%S}_sweep_${unique:}
    subdir: ${hydra.job.num}_${hydra.runtime.choices.algo}_${hydra.runtime.choices.dataset}${degraded:${oc.select:hydra.runtime.choices.degrade,none}}
