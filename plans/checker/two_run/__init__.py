"""The checker of the two-run problem."""
