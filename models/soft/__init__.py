"""The model of the soft problem."""
