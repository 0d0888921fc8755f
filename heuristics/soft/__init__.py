"""Heuristics for the soft problem."""
