"""Calls that run on all cores or on a Dask cluster, and whose results are stored.

It is private, and knows nothing of `semiopp`. Its interface is:

- `stored.run_orders` runs the jobs that a `store.Store` lacks. A job is any object with a method
  `run` that returns a dictionary for JSON. `stored.map_stored` does that for a function.
- `own_code` pickles a user's function, and `isolation.call_within` runs it with a time limit.
  `own_files` says which of the user's files was edited, or has caused an error.
- `array_cache.cached` stores a result that holds large arrays, and `timing` measures a call.
"""
