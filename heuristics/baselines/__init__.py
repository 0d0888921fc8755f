"""Other routing libraries as methods for the classic problem, to compare ours with."""
