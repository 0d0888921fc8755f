"""How a multi-depot route is timed, and the three heuristics of Kim & Haghani (2011)."""
