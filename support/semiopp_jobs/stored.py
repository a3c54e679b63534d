"""Running those jobs whose outcomes are not stored yet."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import cloudpickle

from semiopp_base.errors import RunError
from semiopp_base.fingerprints import digest
from semiopp_base.progress import progress
from semiopp_jobs import own_code, own_files
from semiopp_jobs.isolation import EndedError, call_within, loaded_so_far
from semiopp_jobs.parallel import Job, run_jobs
from semiopp_jobs.store import Outcome, Store, failure


def run_stored(
    jobs: Iterable[tuple[str, Job]],
    store: Store,
    *,
    total: int,
    title: str,
    cores: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Outcome]:
    """Return the outcome for each job's key. Jobs with the same key are run only once.

    Args:
        jobs: The keys and the jobs. They are taken as they are needed, and not all at once.
        store: Where outcomes are looked up, and kept as soon as they are there.
        total: The number of jobs, for the progress bar.
        title: The progress bar's title.
        cores: How many processes run jobs. None means one for each core.
        scheduler: The address of a Dask scheduler, to run the jobs on its cluster.
    """
    outcomes: dict[str, Outcome] = {}

    def new_jobs() -> Iterator[tuple[str, Job]]:
        for key, job in jobs:
            if key not in outcomes:
                outcomes[key] = store.get(key) or {}
                if not outcomes[key]:
                    yield key, job
                    continue
            bar.update()

    with progress(title, total, "trials") as bar:
        for key, outcome in run_jobs(new_jobs(), cores, scheduler):
            outcomes[key] = json.loads(json.dumps(outcome))  # as a later run will read it
            if not outcome.get("failed"):
                store.put(key, outcome)
            bar.update()
    return outcomes


@dataclass(frozen=True)
class _Call:
    """A job that calls a user's pickled function, in a process that notes the files it loads."""

    function: bytes
    arguments: bytes  # by value too, as they may be of a class that only a notebook has
    folders: list[str] = field(default_factory=own_files.folders)

    def run(self) -> Outcome:
        try:
            return call_within(None, self._call, self.folders) | {"loaded": loaded_so_far()}
        except EndedError as error:
            return failure(f"the worker died ({error})")

    def _call(self) -> Outcome:
        try:
            return {"value": cloudpickle.loads(self.function)(*cloudpickle.loads(self.arguments))}
        except Exception as error:
            return failure(f"{type(error).__name__}: {error}")


def map_stored(
    function: Callable[..., Any],
    cases: Sequence[tuple[Any, ...]],
    store: Store,
    describe: Callable[[Any], object] = repr,
) -> list[Any]:
    """Return a function's value for each case. `describe` must tell any two arguments apart."""
    name, code = function.__name__, own_code.of_function(function)
    keys = [digest("call", code, *map(describe, case)) for case in cases]
    pickled = own_code.by_value(function, name)
    calls = (_Call(pickled, own_code.by_value(case, name)) for case in cases)
    outcomes = run_stored(zip(keys, calls, strict=True), store, total=len(cases), title=name)
    for number, key in enumerate(keys):
        if outcomes[key].get("failed"):
            raise RunError(f"{name} failed in case {number}: {outcomes[key]['message']}")
    return [outcomes[key]["value"] for key in keys]
