"""Plans of the on-line problem."""
