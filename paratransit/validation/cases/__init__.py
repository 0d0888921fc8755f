"""Small cases, and their optima by brute force: one module for each problem.

A module has `draw(rng) -> Case`, and `optimum(instance) -> float`: the least objective that the
exact methods could reach, infinite if they should find no plan. Cases include tight and degenerate
ones. A case must still read when rows are dropped from its tables, since that is how it is shrunk.
"""
