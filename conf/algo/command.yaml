# Any program: algo.command="program {file}".
defaults:
  - /schema/Command@_here_
  - _self_
