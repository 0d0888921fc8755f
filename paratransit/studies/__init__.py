"""Studies: instances × methods × seeds, run on Dask, stored as they end, and tabulated."""
