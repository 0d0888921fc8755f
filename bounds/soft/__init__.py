"""Lower bounds for the soft problem."""
