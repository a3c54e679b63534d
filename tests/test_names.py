"""tests/release checks that each former name is there. This checks how it is there."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import semiopp
from semiopp import names
from semiopp_base import limits


@pytest.mark.parametrize(("path", "places"), names.table().items())
def test_a_path_gives_the_very_objects_of_its_places(path, places):
    old, seen = import_module(path), set()
    for place in sorted(places, key=lambda place: ":" not in place):
        module, _, listed = place.partition(":")
        new = names._load(module)
        functions = [
            name for name, value in vars(new).items() if callable(value) and name[0] != "_"
        ]
        for entry in listed.split(",") if listed else functions:
            name, new_name = entry.partition("=")[0], entry.rpartition("=")[2]
            if name not in seen and f"{path}.{name}" not in sys.modules:
                assert getattr(old, name) is getattr(new, new_name), name
            seen.add(name)


def test_a_module_that_moved_whole_is_the_same_module():
    assert import_module("semiopp.limits") is limits  # so a program can still change a limit
    assert import_module("semiopp.runs.run") is import_module("semiopp.run")


def test_every_way_to_write_an_old_path_works_in_a_fresh_python():
    script = """
import semiopp
assert semiopp.algorithms.fast.search.warm_up and semiopp.traces.read_geolife
import semiopp.runs.run
from semiopp.algorithms.fast import anneal
from semiopp.traces import *
from semiopp.traces.own import cells
from semiopp.runner.figures import *
import semiopp.algorithms.fast.chance
from semiopp.cli import main
from semiopp.experiments import statistics
assert semiopp.runs.run.Run is semiopp.Run and load_routes is semiopp.load_routes
assert draw and redraw and statistics.estimate and callable(semiopp.solve)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_pickle_of_an_earlier_release_loads():
    source = pickle.loads(b"csemiopp.io.traces.sources\nSource\n(Vown\nVMine\ntR.")
    assert source == semiopp.traces.sources.Source("own", "Mine")


def test_what_never_existed_is_still_missing():
    with pytest.raises(AttributeError, match="'semiopp' has no attribute 'slove'"):
        semiopp.slove  # noqa: B018
    with pytest.raises(ModuleNotFoundError, match=r"semiopp\.runs\.nothing"):
        import_module("semiopp.runs.nothing")
