"""From runs to numbers: which runs are compared, how they rank, and which differences are real."""
