"""Where runs happen: the client hands each to a Dask worker, which minds a process for it."""
