"""Arrays, compiled kernels, threads and Dask workers. Nothing here knows graphs."""
