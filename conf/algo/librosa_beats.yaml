# librosa.beat.beat_track.
defaults:
  - /schema/LibrosaBeats@_here_
  - _self_
