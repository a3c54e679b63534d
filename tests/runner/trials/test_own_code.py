import os
import subprocess
import sys

import pytest

from semiopp.runner.trials.own_code import of_function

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


def test_other_edits_do_not():
    assert key("# a comment\n\n" + SOURCE.replace("UNUSED = 1", "UNUSED = 2")) == key(SOURCE)


def test_the_key_is_the_same_in_another_process():
    script = SOURCE + "from semiopp.runner.trials import own_code\n"
    script += "print(own_code.of_function(mine))"
    keys = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(keys) == 1


def test_editing_a_module_or_its_helper_renews_its_trials(sweep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "my_method.py").write_text(
        "import semiopp, my_choice\ndef mine(i): return semiopp.solve(i, my_choice.NAME)"
    )
    for name in "bpt", "lpr_skip":
        (tmp_path / "my_choice.py").write_text(f"NAME = {name!r}")
        result = sweep("budget", [130, 250], algorithms=[name, "my_method:mine"])
        assert list(result.differences()["difference"]) == [0, 0]
        del sys.modules["my_method"], sys.modules["my_choice"]
