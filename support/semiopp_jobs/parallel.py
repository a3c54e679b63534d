"""Running jobs on this machine's cores or on a Dask cluster."""

import logging
import os
import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, Protocol

from semiopp_base.errors import InputError, RunError
from semiopp_base.processes import count_cores, workers
from semiopp_jobs.store import Outcome, failure


class Job(Protocol):
    """Work that can be pickled, and that reports a failure in its outcome."""

    def run(self) -> Outcome: ...


Submit = Callable[[Job], Future[Outcome]]
IN_FLIGHT = 32  # jobs a core: enough to keep it busy, without holding every instance in memory


def run_jobs(
    jobs: Iterable[tuple[str, Job]], cores: int | None = None, scheduler: str | None = None
) -> Generator[tuple[str, Outcome], None, None]:
    """Yield each job's key and outcome as it finishes."""
    scheduler = scheduler or os.environ.get("SEMIOPP_SCHEDULER")
    with _cluster(scheduler) if scheduler else _local(cores) as (submit, count):
        # A worker that dies takes its neighbours' jobs with it. Those get a second try alone.
        lost = []
        for key, job, future in _finishing(iter(jobs), submit, IN_FLIGHT * count):
            if _cause_of_loss(future):
                lost.append((key, job))
            else:
                yield key, future.result()
        for key, _, future in _finishing(iter(lost), submit, 1):
            cause = _cause_of_loss(future)
            yield key, failure(f"the worker died ({cause})") if cause else future.result()


def _finishing(
    jobs: Iterator[tuple[str, Job]], submit: Submit, window: int
) -> Iterator[tuple[str, Job, Future[Outcome]]]:
    running: dict[Future[Outcome], tuple[str, Job]] = {}
    while True:
        for key, job in islice(jobs, window - len(running)):
            running[submit(job)] = key, job
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield *running.pop(future), future


def _cause_of_loss(future: Future[Outcome]) -> str:
    if future.cancelled():
        return "cancelled"
    return type(error).__name__ if (error := future.exception()) else ""


@contextmanager
def _local(cores: int | None) -> Iterator[tuple[Submit, int]]:
    count = count_cores(cores)

    def submit(job: Job) -> Future[Outcome]:
        try:
            return workers(count).submit(job.run)
        except BrokenExecutor:
            return workers(count).submit(job.run)

    try:
        yield submit, count
    except BaseException:
        workers(count).shutdown(kill_workers=True)
        raise


def connect(address: str) -> Any:
    """A client of the Dask scheduler at this address."""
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
def _cluster(address: str) -> Iterator[tuple[Submit, int]]:
    with connect(address) as client:
        executor = client.get_executor(pure=False)

        def submit(job: Job) -> Future[Outcome]:
            if client.status != "running":
                raise RunError(f"lost the scheduler at {address}; run again to resume")
            # As bytes, or Dask would search every task of the instance for dependencies.
            return executor.submit(_run_pickled, pickle.dumps(job))

        yield submit, max(8, sum(client.nthreads().values()))


def _run_pickled(job: bytes) -> Outcome:
    return pickle.loads(job).run()
