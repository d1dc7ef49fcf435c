# aubio's beat tracker; needs the aubio extra.
defaults:
  - /schema/Aubio@_here_
  - _self_
