# librosa.feature.tempo.
defaults:
  - /schema/Librosa@_here_
  - _self_
