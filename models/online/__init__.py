"""The exact model of the on-line problem."""
