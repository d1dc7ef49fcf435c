# madmom's recurrent networks; needs the madmom extra. Its models are for non-commercial use.
defaults:
  - /schema/Madmom@_here_
  - _self_
