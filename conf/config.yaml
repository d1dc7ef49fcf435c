defaults:
  - _self_
  - algo: alonso
  - dataset: demo
  - degrade: none
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

name: null  # of the method's row in every table
data_dir: ${oc.env:BPMBENCH_DATA,data}
runs_dir: runs
jobs: null  # the usable cores
tempo_range: null  # [lowest,highest] in BPM, for every method
tracks: null  # a file that lists the tracks to score
folds: null  # a file of track<TAB>fold lines, for cross-validation
fold: null  # each track's fold, for use in other keys: algo.weights=m${fold}.pt
repeat: null  # -m repeat=0,1,2 makes repeats of one method: algo.weights=m${repeat}.pt
limit: null  # a sample of this many tracks, across genres
seed: 0  # of that sample, and of degradations
timeout: 600  # seconds a track
shards: null  # with -m and a launcher, each run is spread over this many jobs
verbose: false  # a sweep also shows each run as it ends
cache: true
cache_dir: .cache/bpmbench
cache_megabytes: 2000

hydra:
  output_subdir: ${for_callbacks:}  # none, since run.json holds the config
  job:
    chdir: false
  run:
    dir: ${runs_dir}/${now:%Y%m%d-%H%M%S}_${hydra.runtime.choices.algo}_${hydra.runtime.choices.dataset}${degraded:}_${unique:}
  sweep:
    dir: ${runs_dir}/${now:%Y%m%d-%H%M%S}_sweep_${unique:}
    subdir: ${hydra.job.num}_${hydra.runtime.choices.algo}_${hydra.runtime.choices.dataset}${degraded:}
