"""The checker of the on-line problem."""
