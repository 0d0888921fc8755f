"""Road networks: the graph, its quickest paths, and travel between places on it."""
