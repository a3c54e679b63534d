"""Running those jobs whose outcomes are not stored yet."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import cloudpickle

from semiopp_base.errors import RunError
from semiopp_base.fingerprints import digest
from semiopp_base.progress import progress
from semiopp_jobs.isolation import Caller, EndedError, call_within
from semiopp_jobs.own_code import OwnFunction, by_value, why_failed
from semiopp_jobs.parallel import Job, run_jobs
from semiopp_jobs.store import Outcome, Store, failure


class Order(NamedTuple):
    """A job, its key in the store, and a function that gets its outcome."""

    key: str
    job: Job
    deliver: Callable[[Outcome], None]


def run_orders(
    orders: Iterable[Order],
    store: Store,
    *,
    total: int,
    title: str,
    cores: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Deliver each job's outcome as soon as it is there. Jobs with the same key are run only once.

    Args:
        orders: They are taken as they are needed, and let go of when they are delivered.
        store: Where outcomes are looked up, and kept.
        total: The number of orders, for the progress bar.
        title: The progress bar's title.
        cores: How many processes run jobs. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the jobs on its cluster.
    """
    waiting: dict[str, list[Order]] = {}
    not_stored: dict[str, Outcome] = {}

    def new_jobs() -> Iterator[tuple[str, Job]]:
        for order in orders:
            if order.key in waiting:
                waiting[order.key].append(order)
            elif outcome := not_stored.get(order.key) or store.get(order.key):
                order.deliver(outcome)
                bar.update()
            else:
                waiting[order.key] = [order]
                yield order.key, order.job

    finished = run_jobs(new_jobs(), cores, scheduler)
    with progress(title, total, "trials") as bar, closing(finished):
        for key, outcome in finished:
            outcome = json.loads(json.dumps(outcome))  # as a later run will read it
            if outcome.get("keep", True):
                store.put(key, outcome)
            else:
                not_stored[key] = outcome
            for order in waiting.pop(key):
                order.deliver(outcome)
                bar.update()


def run_stored(jobs: Iterable[tuple[str, Job]], store: Store, **options: Any) -> dict[str, Outcome]:
    """Return the outcome for each job's key. The options are those of `run_orders`."""
    outcomes: dict[str, Outcome] = {}
    orders = (Order(key, job, partial(outcomes.__setitem__, key)) for key, job in jobs)
    run_orders(orders, store, **options)
    return outcomes


@dataclass(frozen=True)
class _Call:
    """A job that calls a user's function."""

    function: OwnFunction
    arguments: bytes  # by value too, as they may be of a class that only a notebook has
    seed: int

    def run(self) -> Outcome:
        try:
            return call_within(None, self._call, self.function.caller)
        except EndedError as error:
            return failure(f"the worker died ({error})")

    def _call(self) -> Outcome:
        try:
            value = self.function.load(self.seed)(*cloudpickle.loads(self.arguments))
        except Exception as error:
            return failure(why_failed(error))
        return {"value": value, "keep": self.function.version is not None}


def map_stored(
    function: Callable[..., Any],
    cases: Sequence[tuple[Any, ...]],
    store: Store,
    describe: Callable[[Any], object] = repr,
) -> list[Any]:
    """Return a function's value for each case. `describe` must tell any two arguments apart."""
    name = getattr(function, "func", function).__name__
    own = OwnFunction.of(function, name, Caller())
    hashes = [digest(*map(describe, case)) for case in cases]
    keys = [digest("call", own.version, each) for each in hashes]
    seeds = (int(each[:7], 16) for each in hashes)
    calls = (_Call(own, by_value(c, name), seed) for c, seed in zip(cases, seeds, strict=True))
    outcomes = run_stored(zip(keys, calls, strict=True), store, total=len(cases), title=name)
    for number, key in enumerate(keys):
        if outcomes[key].get("failed"):
            raise RunError(f"{name} failed in case {number}: {outcomes[key]['message']}")
    return [outcomes[key]["value"] for key in keys]
