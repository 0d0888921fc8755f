"""The search engine: remove, reinsert, accept."""
