# Your own f(samples, sample_rate): algo.callable=my_module.my_function.
defaults:
  - /schema/Function@_here_
  - _self_
