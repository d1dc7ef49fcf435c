# A room whose sound falls by 60 dB in `decay_seconds`.
defaults:
  - /schema/Reverb@_here_
  - _self_
