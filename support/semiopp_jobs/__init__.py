"""Calls that run on all cores or on a Dask cluster, and whose results are stored.

It is private, and knows nothing of `semiopp`. Start reading at `engine.run_jobs`.
"""

from semiopp_jobs.array_cache import Entry, cached_arrays
from semiopp_jobs.engine import Job, Receiver, connect, run_jobs
from semiopp_jobs.own_code import OwnFunction, call, of_data, this_caller, version_of
from semiopp_jobs.store import Outcome, Store, failure
from semiopp_jobs.timing import timed
