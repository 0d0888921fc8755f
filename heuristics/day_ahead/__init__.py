"""The heuristics of Cremers, Klein Haneveld & van der Vlerk (2008), and our local search."""
