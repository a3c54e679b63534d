import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from semiopp_base.errors import RunError
from semiopp_jobs import array_cache
from semiopp_jobs.isolation import EndedError, call_within
from semiopp_jobs.store import Store, failure
from semiopp_jobs.stored import map_stored, run_stored


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


def test_a_job_runs_once_unless_it_fails(store, tmp_path):
    log = tmp_path / "log"

    @dataclass
    class Invert:
        number: int

        def run(self):
            with log.open("a") as file:
                print(self.number, file=file)
            return {"value": (1 / self.number,)} if self.number else failure("no inverse")

    jobs = [(f"key{number}", Invert(number)) for number in (2, 0, 2, 4)]
    expected = {"key2": {"value": [0.5]}, "key0": failure("no inverse"), "key4": {"value": [0.25]}}
    for _ in range(2):
        assert run_stored(jobs, store, total=4, title="", cores=2) == expected
    assert sorted(log.read_text().split()) == ["0", "0", "2", "4"]


def test_a_damaged_outcome_counts_as_missing(store):
    store.put("key", {"value": 1})
    assert store.get("key") == {"value": 1}
    [file] = store.folder.rglob("*.json")
    file.write_text(file.read_text()[:-3])
    assert store.get("key") is None


def test_values_come_in_the_order_of_the_cases_and_a_failure_is_named(store):
    def divide(x, y):
        return x / y

    divide.version = 1
    assert map_stored(divide, [(1, 4), (1, 2), (1, 4)], store) == [0.25, 0.5, 0.25]
    with pytest.raises(RunError, match="failed in case 1: ZeroDivisionError"):
        map_stored(divide, [(3, 1), (1, 0)], store)
    assert len(list(store.folder.rglob("*.json"))) == 3


def test_a_call_that_hangs_or_ends_its_process_does_not_harm_the_next():
    with pytest.raises(TimeoutError):
        call_within(0.05, partial(time.sleep, 600))
    with pytest.raises(EndedError, match="exit status 7"):
        call_within(None, partial(os._exit, 7))
    assert call_within(None, Path.cwd) == Path.cwd()


def test_arrays_are_computed_once_and_come_back_with_their_type(tmp_path):
    entries = iter([{"cells": np.arange(3, dtype=np.int8), "users": ("a", "b")}])
    for _ in range(2):
        entry = array_cache.cached(tmp_path / "entry.npz", entries.__next__)
        assert entry["users"] == ["a", "b"]
        assert (entry["cells"].tolist(), entry["cells"].dtype) == ([0, 1, 2], np.int8)


def test_an_argument_may_be_of_a_class_that_only_a_notebook_has(store):
    notebook = {"__name__": "__main__"}
    exec("from typing import NamedTuple\nclass Terms(NamedTuple):\n detour: int", notebook)
    assert map_stored(lambda terms: terms.detour, [(notebook["Terms"](4),)], store) == [4]
