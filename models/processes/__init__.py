"""Child processes that can be killed at any time. Solvers and the runs of a study use them."""
