"""A user's algorithm gives the numbers of its code as it is now, or the user is told."""

import sys
from dataclasses import dataclass, replace
from functools import partial, wraps
from pathlib import Path

import numpy as np
import pytest

import semiopp
from semiopp import InputError
from semiopp.teaching import tiny_instance
from semiopp_jobs.own_code import version_of

MINE = """
import functools, multiprocessing, os, random, numpy, semiopp
from random import random as uniform

def named(instance):
    import helper
    return semiopp.solve(instance, os.environ.get("METHOD") or helper.name())

@functools.lru_cache
def share(depth):
    return share(depth - 1) if depth else random.random() * numpy.random.random() * uniform()

def drawing(instance):
    return semiopp.solve(instance, "bpt", budget=instance.budget * share(2) ** 0.1)

def slip(instance):
    return {}[instance.workers[0].id]

def pooled(instance):
    with multiprocessing.Pool(1) as pool:
        return pool.map(slip, [instance])

def bpt(instance):
    return []
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text("def name(): return open('name.txt').read()")
    Path("name.txt").write_text("bpt")
    yield tmp_path
    sys.modules.pop("mine", None)


@pytest.mark.slow
def test_it_runs_every_time_and_sees_the_present_state(sweep, stored, folder, monkeypatch, caplog):
    def agrees_with(name):
        result = sweep("budget", [250], algorithms=[name, "mine:named"], cores=1, trials=2)
        return "**agrees with**" in result.compare("named", result.results["algorithm"][0])

    assert agrees_with("bpt") and len(stored()) == 2
    assert caplog.text.count("give a plain function the attribute `version = 1`") == 1
    monkeypatch.setenv("METHOD", "oppt_opt")
    assert agrees_with("oppt_opt")
    monkeypatch.delenv("METHOD")
    assert not agrees_with("oppt_opt")
    Path("name.txt").write_text("oppt_opt")
    assert agrees_with("oppt_opt")
    Path("helper.py").write_text("def name(): return 'bpt'")
    assert agrees_with("bpt")


def test_with_a_version_its_trials_are_stored(sweep, stored, caplog):
    def mine(instance, name):
        return semiopp.solve(instance, name)

    mine.version = 1
    first = sweep("budget", [250], algorithms=partial(mine, name="bpt"), cores=1).results
    assert len(before := stored()) == 3 and "version" not in caplog.text
    assert sweep("budget", [250], algorithms=partial(mine, name="bpt")).results.equals(first)
    assert stored() == before


def make(factor, version=1):
    def scaled(instance, weights=None):
        return factor

    scaled.version = version
    return scaled


def test_the_key_has_the_name_the_version_and_the_arguments():
    def other(instance):
        return []

    assert version_of(other) is None
    other.version, long = 1, np.zeros(5000)
    arguments = [1, 2, long, long + (np.arange(5000) == 2500)]
    functions = [
        other,
        make(1),
        make(1, 2),
        make(2),
        *(partial(make(1), weights=w) for w in arguments),
    ]
    assert len(set(map(version_of, functions))) == 8
    assert version_of(partial(make(1), weights=2)) == version_of(functions[5])


def bpt(instance):
    return semiopp.solve(instance, "bpt").assignments


@dataclass
class First:
    count: int
    version = 1

    def __call__(self, instance):
        return bpt(instance)[: self.count]


def test_only_a_plain_function_is_stored_and_labels_may_be_numbers(sweep, stored):
    wrapped = wraps(make(1))(lambda instance: [])
    hired = {"hired": lambda _, plan: len(plan.assignments)}
    algorithms = {0: wrapped, 1: First(1), 2: First(2)}
    table = sweep("budget", [900], algorithms=algorithms, measures=hired, cores=1).summary("hired")
    assert table[["algorithm", "mean"]].to_numpy().tolist() == [["0", 0], ["1", 1], ["2", 2]]
    assert not stored()


def test_a_name_means_the_files_as_they_are_now(sweep, folder):
    Path("mine.py").write_text(
        "import semiopp, helper\ndef f(i): return semiopp.solve(i, helper.NAME)"
    )
    for name in "bpt", "lpr":
        Path("helper.py").write_text(f"NAME = {name!r}")
        result = sweep("budget", [250, 400], algorithms=[name, "mine:f"], cores=1)
        assert "agrees" in result.compare("f", name)
        assert (
            semiopp.solve(tiny_instance(), "mine:f").quality
            == semiopp.solve(tiny_instance(), name).quality
        )


def test_a_partials_options_are_its_own(sweep):
    def told(instance, seed, solver, time_limit):
        assert (seed, solver, time_limit) == (1, "gurobi", 5)
        return []

    own = partial(told, seed=1, solver="gurobi", time_limit=5)
    assert not sweep("budget", [250], algorithms=own, cores=1).problems()
    assert semiopp.solve(tiny_instance(), own).quality == 0


def test_a_generator_from_outside_is_refused(sweep):
    rng = np.random.default_rng(1)
    with pytest.raises(InputError, match="Give it the argument `seed`"):
        sweep("budget", [250], algorithms=lambda instance: [][: rng.integers(2)])


def test_a_plan_is_scored_on_the_instance_as_it_was_drawn(sweep):
    def doubled(instance):
        plan = bpt(instance)
        for j, task in instance.task_by_id.items():
            instance.task_by_id[j] = replace(task, quality=2 * task.quality)
        return plan

    assert "agrees" in sweep("budget", [250], algorithms=["bpt", doubled]).compare("doubled", "BPT")
    assert semiopp.solve(tiny_instance(), doubled).quality == 370


def test_each_trial_seeds_the_global_generators(sweep, folder):
    import random

    runs = []
    for cores in 1, 2:
        random.seed(cores)
        runs.append(
            sweep("budget", [500], algorithms="mine:drawing", cores=cores, trials=6).results
        )
    assert runs[0].equals(runs[1]) and set(runs[0]["status"]) == {"ok"}


def test_errors_say_where_and_what_and_an_exact_label_is_the_baseline(sweep, folder):
    algorithms = ["bpt", "mine:bpt", "mine:slip", "mine:pooled"]
    with pytest.warns(UserWarning):
        result = sweep("budget", [250], algorithms=algorithms, cores=1, trials=2)
    slip, pooled = result.problems()
    assert slip.endswith("KeyError: 'w1' (mine.py, line 17, in slip)")
    assert "line 21, in pooled). Write a plain loop" in pooled
    for baseline in "BPT", "bpt":
        assert set(result.differences(baseline)["baseline"]) == {baseline}


def test_a_plan_for_another_instance_is_scored_again_with_a_warning(sweep):
    def doubled(instance):
        plan = semiopp.solve(instance, "bpt")
        return semiopp.Solution(plan.assignments, 2 * plan.quality, optimal=True)

    message = "its plan was scored on the instance that it was given"
    with pytest.warns(UserWarning, match=f"3 of 3 trials came with a warning.*{message}"):
        result = sweep("budget", [250], algorithms=["bpt", doubled], cores=1)
    assert list(result.differences()["difference"]) == [0]
    assert result.results["upper_bound"].isna().all()
