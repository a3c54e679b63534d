from dataclasses import replace
from pathlib import Path

import pytest

from semiopp import RunError, Solution
from semiopp.experiments.stored import map_stored, measure
from semiopp.teaching import tiny_instance

PROOFS = []


def test_calls_are_stored_until_the_version_or_an_argument_changes(tmp_path, monkeypatch, stored):
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "trials"))
    town = tiny_instance()
    cases = [(town, 1), (town, 2), (replace(town, workers=town.workers[::-1]), 1), (town, 1)]

    def describe(instance, factor):
        return instance.workers[0].id, factor * instance.budget

    describe.version = 1
    expected = [["w1", 150], ["w1", 300], ["w3", 150], ["w1", 150]]
    assert map_stored(describe, cases) == expected
    assert len(before := stored()) == 3
    assert map_stored(describe, cases) == expected and stored() == before
    describe.version = 2
    assert map_stored(describe, cases) == expected and len(stored()) == 6


def test_without_a_version_a_call_is_made_every_time(tmp_path, monkeypatch, stored):
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "trials"))
    monkeypatch.chdir(tmp_path)

    def look_up(number):
        import factor

        return number * factor.VALUE

    for value in 2, 30:
        Path("factor.py").write_text(f"VALUE = {value}")
        assert map_stored(look_up, [(7,)]) == [7 * value]
    assert not stored()


def test_a_time_is_stored_only_for_a_function_with_a_version():
    def mine(instance):
        return Solution(optimal=PROOFS[-1])

    for version, found, expected in (None, 1, 1), (None, 0, 0), (1, 1, 1), (1, 0, 1), (2, 0, 0):
        mine.version = version
        PROOFS.append(bool(found))
        assert measure(mine, tiny_instance())["optimal"] == expected


def test_a_failure_is_named_and_an_argument_may_be_of_a_notebooks_class():
    notebook = {"__name__": "__main__"}
    exec("from typing import NamedTuple\nclass Terms(NamedTuple):\n detour: int", notebook)
    with pytest.raises(RunError, match="failed in case 1: ZeroDivisionError"):
        map_stored(lambda terms: 1 / terms.detour, [(notebook["Terms"](n),) for n in (4, 0)])
