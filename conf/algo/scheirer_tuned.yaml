# Scheirer's stages with a feedback of our own, tuned on the sample data. Its scores are not Scheirer's.
defaults:
  - /schema/Scheirer@_here_
  - _self_

resonators:
  square_root_feedback: true
