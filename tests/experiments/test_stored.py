import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from semiopp import Solution
from semiopp.experiments.stored import map_stored, measure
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


def test_a_time_is_measured_again_after_an_edit_to_an_imported_module(tmp_path, monkeypatch):
    def mine(instance):
        import proof

        return Solution(optimal=proof.FOUND)

    monkeypatch.syspath_prepend(tmp_path)
    for found in True, False:
        (tmp_path / "proof.py").write_text(f"FOUND = {found}")
        assert measure(mine, tiny_instance())["optimal"] == found
        del sys.modules["proof"]
