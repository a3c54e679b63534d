"""Each name and command that the manual or a notebook shows is there, and takes its arguments.

A line of contract.txt has a name's path and its arguments, or a command and its flags. `=` marks an
argument with a default, and those after `*` are keywords. Change a line only for a break, with its
upgrade step in CHANGELOG.md.
"""

import argparse
import inspect
import re
from functools import reduce
from pathlib import Path

import pytest

import make
import semiopp
from docs import api
from semiopp_app.cli import COMMANDS

ROOT = Path(__file__).parents[1]
LINES = [line.split() for line in (ROOT / "tests/contract.txt").read_text().splitlines()]
NAMES = {path: words for path, *words in LINES if "." in path}


@pytest.mark.parametrize("path", NAMES)
def test_a_name_is_at_its_path_and_takes_its_arguments(path):
    thing = reduce(getattr, path.split(".")[1:], semiopp)
    if not (words := NAMES[path]):
        return  # a value, or a call without arguments
    signature = inspect.signature(thing)
    if "self" in signature.parameters:
        words = ["self", *words]
    named = [word for word in words if not word.startswith("*")]
    positional = [word.rstrip("=") for word in words[: [*words, "*"].index("*")] if word in named]
    assert list(signature.parameters)[: len(positional)] == positional
    keywords = [word.rstrip("=") for word in named[len(positional) :]]
    keywords += ["anything" for word in words if word.startswith("**")]
    signature.bind(*positional, **dict.fromkeys(keywords))
    required = [word for word in named if not word.endswith("=")]
    first = [word for word in required if word in positional]
    signature.bind(*first, **dict.fromkeys(required[len(first) :]))


@pytest.mark.parametrize("line", [line for line in LINES if "." not in line[0]], ids=" ".join)
def test_a_command_has_its_flags(line):
    program, *words = line
    if program == "make":
        targets, variables = make.parse(words)  # refuses what it does not know
        assert len(targets) + len(variables) == len(words)
    else:
        COMMANDS[words[0]][0].add_arguments(parser := argparse.ArgumentParser())
        assert set(words[1:]) <= set(parser._option_string_actions)


def test_the_contract_has_all_that_the_manual_and_the_notebooks_show():
    shown = {path for _, path, _ in api.public() if path.startswith("semiopp.")}
    for file in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")]:
        text = file.read_text().replace('\\n",\n    "', "\n")
        for module, names in re.findall(r"from (semiopp\S*) import (\([^)]*|[\w, ]+)", text):
            shown |= {f"{module}.{name}" for name in re.findall(r"(?<!as )\b(?!as )\w+", names)}
    assert shown <= set(NAMES)
