"""Plans of the day-ahead problem."""
