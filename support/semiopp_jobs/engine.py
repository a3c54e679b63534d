"""The one engine: it runs the jobs that are not stored yet, on this machine or on a cluster."""

import json
import logging
import os
import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, NamedTuple

from semiopp_base import InputError, RunError, count_cores, progress, workers
from semiopp_jobs.store import Outcome, Store, failure

Work = Callable[[], Outcome]
Receiver = Callable[[Outcome], object]
Submit = Callable[[Work], Future[Outcome]]
IN_FLIGHT = 32  # jobs for each core: enough to keep it busy, without holding every instance


class Job(NamedTuple):
    """Work that can be pickled, and that reports a failure in its outcome.

    Jobs with the same key are run once, and stored. One without a key is always run.
    """

    work: Work
    key: str | None


def run_jobs(
    jobs: Iterable[tuple[Job, Receiver]],
    store: Store,
    *,
    title: str,
    total: int,
    cores: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Give each job's outcome to its receiver. Jobs are taken only as there is room for them."""
    receivers: dict[object, list[Receiver]] = defaultdict(list)  # under a job's key, or its number
    running: dict[Future[Outcome], tuple[object, Job]] = {}
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
    lost: list[tuple[object, Job]] = []

    def deliver(name: object, job: Job, outcome: Outcome) -> None:
        outcome = json.loads(json.dumps(outcome))  # as a later run will read it
        if job.key and not outcome.get("failed"):
            store.put(job.key, outcome)
        for receive in receivers.pop(name):
            receive(outcome)
            bar.update()

    def collect(until: int) -> None:
        while len(running) > until or not finished.empty():
            name, job = running.pop(future := finished.get())
            if future.cancelled() or future.exception():
                lost.append((name, job))
            else:
                deliver(name, job, future.result())

    address = scheduler_address(scheduler)
    executor = _cluster(address) if address else _local(cores)
    with executor as (submit, count), progress(title, total, "trials") as bar:
        for number, (job, receive) in enumerate(jobs):
            name: object = job.key or number
            if job.key and name not in receivers and (outcome := store.get(job.key)):
                receive(outcome)
                bar.update()
                continue
            if name not in receivers:
                running[future := submit(job.work)] = name, job
                future.add_done_callback(finished.put)
            receivers[name].append(receive)
            collect(until=IN_FLIGHT * count)
        collect(until=0)
        # A worker that dies takes its neighbours' jobs with it. Those get a second try, alone.
        for name, job in lost:
            error = (future := submit(job.work)).exception()
            cause = f"the worker died ({type(error).__name__})"
            deliver(name, job, failure(cause) if error else future.result())


def scheduler_address(scheduler: str | None) -> str | None:
    return scheduler or os.environ.get("SEMIOPP_SCHEDULER")


def connect(address: str) -> Any:
    """Return a client of the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report what matters ourselves
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


@contextmanager
def _local(cores: int | None) -> Iterator[tuple[Submit, int]]:
    count = count_cores(cores)

    def submit(work: Work) -> Future[Outcome]:
        try:
            return workers(count).submit(work)
        except BrokenExecutor:  # asking again gives a new pool
            return workers(count).submit(work)

    try:
        yield submit, count
    except BaseException:
        workers(count).shutdown(kill_workers=True)
        raise


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Submit, int]]:
    with connect(address) as client:
        executor = client.get_executor(pure=False)

        def submit(work: Work) -> Future[Outcome]:
            if client.status != "running":
                raise RunError(f"lost the scheduler at {address}; run again to resume")
            # As bytes, or Dask would search every task of the instance for dependencies.
            return executor.submit(_run_pickled, pickle.dumps(work))

        yield submit, max(8, sum(client.nthreads().values()))


def _run_pickled(work: bytes) -> Outcome:
    return pickle.loads(work)()
