"""The day-ahead problem: its instance, and the scenarios of late requests."""
