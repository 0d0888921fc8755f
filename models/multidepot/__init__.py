"""The time-indexed model of the multi-depot problem."""
