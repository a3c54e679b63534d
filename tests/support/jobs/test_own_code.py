import os
import subprocess
import sys

import pytest

from semiopp_jobs.own_code import of_function

SOURCE = """
import functools
import numpy as np
WEIGHTS = {"a": np.array([1.0, 2.0])}
UNUSED = 1

class Rule:
    def score(self, x):
        return x + 3

    @staticmethod
    def floor():
        return 8

@functools.cache
def helper(x):
    return x * 4 if x in {"p", "q", "r"} else helper(x)

def make(scale):
    def mine(instance, power=5):
        return [helper(w) * Rule().score(scale) ** power * WEIGHTS["a"] * 6 for w in instance]
    return mine

mine = make(7)
"""


def key(source):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return of_function(namespace["mine"])


@pytest.mark.parametrize("old", ["2.0", "+ 3", "* 4", "=5", "* 6", "(7", "return 8"])
def test_an_edit_to_anything_that_the_function_uses_changes_its_key(old):
    assert key(SOURCE.replace(old, old + "1")) != key(SOURCE)


HOLDERS = {
    "slots": "class C:\n __slots__ = ('w',)\n def f(self): return 1\nx = C(); x.w = 2",
    "a dataclass": "@dataclass(slots=True)\nclass C:\n w: int\n def f(s): return 1\nx = C(2)",
    "a named tuple": "class C(NamedTuple):\n w: int\n def f(self): return 1\nx = C(2)",
    "a dictionary's subclass": "class C(dict):\n def f(self): return 1\nx = C(w=2)",
    "a number's subclass": "class C(float):\n def f(self): return 1\nx = C(2)",
    "an enumeration": "class C(Enum):\n A = 2\n def f(self): return 1\nx = C.A",
    "a cached property": "class C:\n w = 2\n @cached_property\n def f(self): return 1\nx = C()",
    "a static call": "class C:\n w = 2\n __call__ = staticmethod(lambda: 1)\nx = C()",
    "a namespace": "def f(): return 1\nx = SimpleNamespace(f=f, w=deque([2]))",
    "a default dictionary": "x = defaultdict(lambda: 1, w=2)",
    "an attribute of a function": "def x(): return 1\nx.w = 2",
    "a decorator with a state": "class C:\n def __init__(s, f): update_wrapper(s, f); s.w = 2\n"
    "@C\ndef x(): return 1",
    "a partial": "x = partial(lambda w: 1, w=2)",
}
IMPORTS = """
from collections import defaultdict, deque
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, partial, update_wrapper
from types import SimpleNamespace
from typing import NamedTuple
def mine(instance): return x
"""


@pytest.mark.parametrize("holder", HOLDERS)
def test_code_and_values_are_found_in_every_kind_of_object(holder):
    source = IMPORTS + HOLDERS[holder]
    edits = [source, source.replace("1", "7"), source.replace("2", "7")]
    assert len(set(map(key, edits))) == 3
    assert key("\n\n" + source) == key(source)


def test_it_matters_which_of_two_functions_is_used_again():
    source = "def f(): return 1\ndef g(): return 2\nx = [f, g, f]\ndef mine(i): return x"
    assert key(source) != key(source.replace("g, f]", "g, g]"))


def test_other_edits_do_not():
    assert key("# a comment\n\n" + SOURCE.replace("UNUSED = 1", "UNUSED = 2")) == key(SOURCE)


def test_the_key_is_the_same_in_another_process():
    script = SOURCE + IMPORTS.replace("def mine(instance): return x", "")
    script += "".join(f"{code}\nWEIGHTS[{name!r}] = x\n" for name, code in HOLDERS.items())
    script += "from semiopp_jobs import own_code\n"
    script += "print(own_code.of_function(mine))"
    keys = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(keys) == 1
