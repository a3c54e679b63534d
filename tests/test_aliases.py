"""tests/release checks that each old name is there. This checks how it is there."""

import subprocess
import sys
from importlib import import_module

import pytest

import semiopp
from semiopp.runner import aliases


@pytest.mark.parametrize(("key", "new"), aliases.MOVED.items())
def test_an_old_path_gives_the_very_same_object(key, new):
    module, _, names = key.partition(":")
    old = import_module(f"semiopp.{module}")
    if new.endswith(".ipynb"):
        assert any(name.startswith("plot_") for name in vars(old))
    elif names:
        new = import_module(f"semiopp.{new}".rstrip("."))
        assert all(getattr(old, name) is getattr(new, name) for name in names.split())
    else:
        assert old is import_module(f"semiopp.{new}") and old.__name__ == f"semiopp.{new}"


def test_every_way_to_write_an_old_path_works_in_a_fresh_python():
    script = """
import semiopp
assert semiopp.algorithms.fast.search.warm_up and semiopp.traces.read_geolife
import semiopp.runs.run
from semiopp.algorithms.fast import anneal
from semiopp.traces import *
from semiopp.traces.own import cells
import semiopp.algorithms.fast.chance
from semiopp.cli import main
assert semiopp.runs.run.Run is semiopp.Run and load_routes is semiopp.load_routes
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_what_never_existed_is_still_missing():
    with pytest.raises(AttributeError, match="'semiopp' has no attribute 'slove'"):
        semiopp.slove  # noqa: B018
    with pytest.raises(ModuleNotFoundError, match=r"semiopp\.runs\.nothing"):
        import_module("semiopp.runs.nothing")
