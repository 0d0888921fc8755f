"""The exact model of two runs."""
