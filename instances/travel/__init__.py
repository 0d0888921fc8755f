"""Distances and travel times between places."""
