import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

from semiopp import RunError
from semiopp.runner.trials.calls import map_stored
from semiopp.teaching import tiny_instance


def test_calls_are_stored_until_the_code_or_an_argument_changes(tmp_path, monkeypatch, stored):
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "trials"))
    town = tiny_instance()
    cases = [(town, 1), (town, 2), (replace(town, workers=town.workers[::-1]), 1), (town, 1)]

    def describe(instance, factor):
        return instance.workers[0].id, factor * instance.budget

    expected = [["w1", 150], ["w1", 300], ["w3", 150], ["w1", 150]]
    assert map_stored(describe, cases) == expected
    assert len(before := stored()) == 3
    assert map_stored(describe, cases) == expected and stored() == before
    assert map_stored(lambda instance, factor: -factor, cases) == [-1, -2, -1, -1]


def test_a_call_is_made_again_after_an_edit_to_what_it_imports(tmp_path, monkeypatch, stored):
    monkeypatch.setenv("SEMIOPP_TRIALS", str(tmp_path / "trials"))
    monkeypatch.chdir(tmp_path)

    def look_up(number):
        import factor

        with tempfile.TemporaryDirectory() as folder:  # a scratch file is no input
            Path(folder, "scratch").write_text(str(number * factor.VALUE))
            return Path(folder, "scratch").read_text()

    for value in 2, 30:
        Path("factor.py").write_text(f"VALUE = {value}")
        assert map_stored(look_up, [(7,)]) == [str(7 * value)]
    before = stored()
    assert map_stored(look_up, [(7,)]) == ["210"] and stored() == before


def test_a_failing_call_is_named():
    with pytest.raises(RunError, match="failed in case 1: ZeroDivisionError"):
        map_stored(lambda x: 1 / x, [(1,), (0,)])


def test_an_argument_may_be_of_a_class_that_only_a_notebook_has():
    notebook = {"__name__": "__main__"}
    exec("from typing import NamedTuple\nclass Terms(NamedTuple):\n detour: int", notebook)
    assert map_stored(lambda terms: terms.detour, [(notebook["Terms"](4),)]) == [4]
