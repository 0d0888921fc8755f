"""The checker of the soft problem."""
