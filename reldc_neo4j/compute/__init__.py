"""Arrays, compiled kernels, threads and Dask workers."""
