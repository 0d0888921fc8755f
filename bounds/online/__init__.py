"""Hindsight bounds for the on-line problem: on refusals, and on minutes lost."""
