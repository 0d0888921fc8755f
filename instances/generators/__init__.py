"""Random instances, one file for each problem."""
