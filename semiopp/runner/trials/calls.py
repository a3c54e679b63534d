"""Calls of a notebook's own function, run in parallel and stored like the trials of a sweep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
from tqdm import tqdm

from semiopp import fingerprints
from semiopp.errors import RunError
from semiopp.problem import Instance
from semiopp.runner.trials import own_code, own_files
from semiopp.runner.trials.isolation import EndedError, call_within, loaded_so_far
from semiopp.runner.trials.parallel import run_jobs
from semiopp.runner.trials.store import Outcome, Store


@dataclass(frozen=True)
class _Call:
    function: bytes
    arguments: bytes  # by value too, as they may be of a class that only a notebook has
    folders: list[str] = field(default_factory=own_files.folders)

    def run(self) -> Outcome:
        try:
            return call_within(None, self._call, self.folders) | {"loaded": loaded_so_far()}
        except EndedError as error:
            return {"message": f"the worker died ({error})"}

    def _call(self) -> Outcome:
        try:
            return {"value": cloudpickle.loads(self.function)(*cloudpickle.loads(self.arguments))}
        except Exception as error:
            return {"message": f"{type(error).__name__}: {error}"}


def map_stored(function: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
    """Call a function for each case, on all cores. A call that is stored is not made again.

    Args:
        function: Returns something that JSON can hold. A change to its code, to code and
            values that it refers to, or to a file that it loads makes all calls new.
        cases: The arguments of each call: instances, and plain values whose `repr` says all.

    Returns:
        The function's values, in the order of the cases.

    Raises:
        RunError: A call failed. The others that have finished are kept.
    """
    name, code, store = function.__name__, own_code.of_function(function), Store()
    keys = [fingerprints.digest("call", code, *map(_describe, case)) for case in cases]
    outcomes = {key: outcome for key in keys if (outcome := store.get(key))}
    sent = own_code.by_value(function, name)
    new = {key: case for key, case in zip(keys, cases, strict=True) if key not in outcomes}
    calls = {key: _Call(sent, own_code.by_value(case, name)) for key, case in new.items()}
    finishing = run_jobs(calls.items()) if calls else ()
    for key, outcome in tqdm(finishing, name, len(calls), unit="trial", delay=2, mininterval=1):
        if "value" not in outcome:
            raise RunError(f"{name} failed in case {keys.index(key)}: {outcome['message']}")
        store.put(key, outcome)
        outcomes[key] = store.get(key) or outcome  # as JSON gives it, like that of a later run
    return [outcomes[key]["value"] for key in keys]


def _describe(argument: Any) -> Any:
    return fingerprints.of_instance(argument) if isinstance(argument, Instance) else argument
