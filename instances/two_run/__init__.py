"""The instance of the two-run problem."""
