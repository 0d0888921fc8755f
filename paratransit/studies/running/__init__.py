"""Executes runs: the client sends each to a Dask worker, which supervises a process for it."""
