"""Plans of the two-run problem."""
