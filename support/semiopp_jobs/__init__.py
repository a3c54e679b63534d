"""Calls that run on all cores or on a Dask cluster, and whose results are stored.

It is private, and knows nothing of `semiopp`. Its interface is:

- `engine.run_jobs` runs the jobs that a `store.Store` lacks.
- `own_code.OwnFunction` makes jobs of a user's function, which run in a process of their own.
- `array_cache.cached` stores a result that holds large arrays, and `timing` measures a call.
"""
