# Wei's stages with values of our own, tuned on the sample data. Its scores are not Wei's.
defaults:
  - /schema/Wei@_here_
  - _self_

onset:
  window_step_seconds: 1.0
  sample_rate: 16000
  input_rms: null
  compress_first: false
  compressor_threshold: 0.5
  compressor_ratio: 4.0
  flux_low_hz: 40.0
  zcr_low_hz: 30.0
  zcr_high_hz: 300.0
  frame_samples: 1024
  hop_samples: 128
  flux_window: hann
  resampler_quality: MQ
peaks:
  min_separation_seconds: 0.4  # a tempo prior: no answer exceeds 150 BPM
  flux_threshold: 0.2
  zcr_threshold: 0.2
  zcr_prominence_sigmas: 0.0
  separate_by: height
intervals:
  outlier_sigmas: 1.25
  sample_deviation: false
  min_intervals: 2
  min_bpm: 60.0
  max_doublings: 2
  double_before_fusion: false
