"""Calls that run on all cores or on a Dask cluster, and whose results are stored.

It is private, and knows nothing of `semiopp`. Its interface is:

- `stored.run_stored` runs the jobs that a `store.Store` lacks. A job is any object with a method
  `run` that returns a dictionary for JSON. `stored.map_stored` does that for a function.
- `own_code` hashes a user's function and pickles it, and `isolation.call_within` runs it with a
  time limit. `own_files` knows the files that it has loaded.
- `array_cache.cached` stores a result that holds large arrays, and `timing` measures a call.
"""
