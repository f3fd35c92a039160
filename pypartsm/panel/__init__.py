"""Many series at once, on cores, executors and Dask."""
