import argparse
import inspect
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest
from papermill import inspect_notebook

import make
import semiopp
from semiopp.teaching import tiny_instance
from semiopp_app.cli import COMMANDS
from tests.notebooks.student import NOTEBOOKS
from tests.release.releases import each_release, lines_of


def each_line(name):
    return pytest.mark.parametrize("line", lines_of(name), ids=lambda line: " ".join(line[:2]))


@each_line("names.txt")
def test_a_released_module_has_its_names(line):
    module, *names = line
    imported = import_module(module)
    assert [name for name in names if not hasattr(imported, name)] == []


def test_each_released_module_can_be_imported_from_its_package():
    paths = [module.rpartition(".") for module, *_ in lines_of("names.txt") if "." in module]
    script = "\n".join(f"from {package} import {module}" for package, _, module in paths)
    subprocess.run([sys.executable, "-c", script], check=True)


@each_line("calls.txt")
def test_a_released_call_takes_its_arguments_in_their_order(line):
    path, *words = line
    thing = resolve_name(path)
    if not words:
        return  # an attribute, or a call without arguments
    signature = inspect.signature(thing)
    named = [word for word in words if not word.startswith("*")]
    positional = [word.rstrip("=") for word in words[: [*words, "*"].index("*")] if word in named]
    assert list(signature.parameters)[: len(positional)] == positional
    keywords = [word.rstrip("=") for word in named[len(positional) :]]
    keywords += ["anything" for word in words if word.startswith("**")]
    signature.bind(*positional, **dict.fromkeys(keywords))
    signature.bind(*(word for word in named if not word.endswith("=")))


@each_line("commands.txt")
def test_a_released_command_has_its_flags(line):
    program, *words = line
    if program == "make":
        targets, variables = make.parse(words)  # refuses what it does not know
        assert len(targets) + len(variables) == len(words)
    else:
        COMMANDS[words[0]][0].add_arguments(parser := argparse.ArgumentParser())
        assert set(words[1:]) <= set(parser._option_string_actions)


@each_release
def test_our_notebooks_take_the_parameters_that_they_had(release):
    for then in release.glob("notebooks/*.ipynb"):
        now = NOTEBOOKS[0].with_name(then.name)
        assert set(inspect_notebook(then)) <= set(inspect_notebook(now)), then.name


def test_the_search_of_the_first_release_takes_an_instance_and_gives_a_solution():
    from semiopp.algorithms.fast.search import Search

    search = Search(tiny_instance(), time_limit=None, seed=0)
    assert search.solution().quality == semiopp.solve(tiny_instance(), "bpt").quality
    search.tree.grow(work=1e7, part=1)
    assert (search.solution().quality, search.solution().optimal) == (430, True)
