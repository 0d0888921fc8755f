"""What `paratransit init` writes: first tables and settings, for a planner to correct."""
