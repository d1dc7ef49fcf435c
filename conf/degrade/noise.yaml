# White noise, `snr_db` below the music.
defaults:
  - /schema/Noise@_here_
  - _self_
