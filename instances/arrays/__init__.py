"""An instance packed into arrays for solvers."""
