"""The one allowance for floating-point error, on which the checker and every proof agree."""

ALLOWANCE = 1e-6
"""Minutes by which a time may pass a limit and still keep it.

A proof must be at least as lenient as the checker. A search may be stricter.
"""
