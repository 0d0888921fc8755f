"""One run: its arguments, its threads and clock, and its checked result."""
