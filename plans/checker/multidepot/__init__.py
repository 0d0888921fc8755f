"""The checker of the multi-depot problem."""
