"""Bounds on the expected cost of the day-ahead problem."""
