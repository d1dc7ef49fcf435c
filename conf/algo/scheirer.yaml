# Scheirer 1998: band envelopes drive a bank of comb filters.
defaults:
  - /schema/Scheirer@_here_
  - _self_
