"""Methods that join a heuristic to a model, since those two layers do not import each other."""
