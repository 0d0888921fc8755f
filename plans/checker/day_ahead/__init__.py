"""The checker of the day-ahead problem."""
