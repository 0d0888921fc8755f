"""Lower bounds on the routes of two runs."""
