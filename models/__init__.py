"""Exact formulations, and the one place that calls a solver."""
