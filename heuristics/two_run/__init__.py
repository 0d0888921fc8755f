"""The two-run heuristics: our ruin-and-recreate search over homes, and the thesis's `damp`."""
