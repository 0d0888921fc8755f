"""The public functions that read, solve, bound and check, and that take users' own methods."""
