"""Jobs → finished runs, in worker processes or on dask."""
