# Nava and Tanaka 2004: an edge-enhanced spectrogram and a hypothesis network.
defaults:
  - /schema/Nava@_here_
  - _self_
