"""The three commands: bpmbench, bpmbench-report and bpmbench-estimate."""
