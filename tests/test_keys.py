"""Every field of an instance and every parameter reaches the keys of the caches that it should."""

from contextlib import suppress
from dataclasses import fields, replace
from hashlib import sha256

import pytest

import semiopp
from semiopp import InputError, Instance, Parameters, Path, Task, Worker
from semiopp.algorithms.table import ALGORITHMS
from semiopp.experiments import jobs
from semiopp.experiments.methods import methods_of
from semiopp.experiments.stored import instance_key
from semiopp.parameters.declared import DECLARED, ROUTE_STAGES
from semiopp.traces import loading
from semiopp_base import fingerprints
from tests.commuters import SMALL, commuters
from tests.made_routes import OTHER_VALUES, varied_routes

NOISE, AIR = Task("noise", 20, 90, (1.0, 2.0)), Task("air", 35, 120, (3.0, 4.0))
PATH = Path(80, 40, (NOISE,), ((0.0, 0.0), (1.0, 2.0)))
WORKER = Worker("w", (PATH, replace(PATH, incentive=5)))
INSTANCE = Instance(150, (NOISE, AIR), (WORKER,))
EDITS = {
    Task: {
        "id": ["dust"],
        "time": [36],
        "quality": [121],
        "position": [(3.0, 5.0), None],
        "cell": [4],
    },
    Path: {
        "incentive": [81],
        "time_budget": [41],
        "tasks": [(AIR,), (NOISE, AIR), (AIR, NOISE), ()],
        "positions": [((0.0, 0.0), (1.0, 3.0)), ()],
        "derived": [True],
        "cells": [(1, 2)],
    },
    Worker: {"id": ["v", 1, "1"], "paths": [WORKER.paths[::-1], WORKER.paths[:1], ()]},
    Instance: {
        "budget": [151],
        "tasks": [(AIR, NOISE), (NOISE,)],
        "workers": [(), (WORKER, Worker("without paths", ()))],
        "geographic": [True],
    },
}


def with_part(part):
    match part:
        case Task():
            return replace(INSTANCE, tasks=(NOISE, part))
        case Path():
            return with_part(replace(WORKER, paths=(part, WORKER.paths[1])))
        case Worker():
            return replace(INSTANCE, workers=(part,))
    return part


def test_every_field_of_an_instance_is_in_its_key():
    instances = [INSTANCE]
    for part in AIR, PATH, WORKER, INSTANCE:
        edits = EDITS[type(part)]
        assert list(edits) == [field.name for field in fields(part)]
        assert instance_key(with_part(part)) == instance_key(INSTANCE)
        for name, values in edits.items():
            instances += [with_part(replace(part, **{name: value})) for value in values]
    assert len(set(map(instance_key, instances))) == len(instances)


def test_numbers_cannot_slip_from_one_part_into_the_next():
    first = Instance(1, (Task("a", 1, 1, (1.0, 1.0)), Task("b", 1, 1)), ())
    second = Instance(1, (Task("a", 1, 1), Task("b", 1, 1, (1.0, 1.0))), ())
    long, short = Path(1, 1, (), ((1.0, 1.0),)), Path(1, 1, ())
    third, fourth = (Instance(1, (), (Worker("w", p),)) for p in [(long, short), (short, long)])
    assert len(set(map(instance_key, [first, second, third, fourth]))) == 4


def mine(instance):
    return []


mine.version = 1
METHODS = dict(zip([*ALGORITHMS, "mine"], methods_of([*ALGORITHMS, mine]), strict=True))
EXACT = {"semi_opt", "oppt_opt", "semi_plain"}
TAKEN_BY = {
    "solver": ("gurobi", EXACT | {"mine"}),
    "lp_solver": ("gurobi", {"lpr", "lpr_skip"}),
    "time_limit": (7, EXACT | {"mine"}),
    "gap": (0.01, EXACT),
    "work": (2, EXACT),
    "trials": (7, set()),
    "question_trials": (7, set()),
    "max_paths": (7, set()),
    "planner_detour": (6, set()),
    "algorithms": ("search", set()),
}


def keys(parameters, trial=0, instance=INSTANCE):
    given = {name: method.instance(instance) for name, method in METHODS.items()}
    return {
        name: method.job(given[name], instance_key(given[name]), parameters, trial, {}).key
        for name, method in METHODS.items()
    }


def renewed(before, after):
    return {name for name in before if before[name] != after[name]}


@pytest.mark.parametrize("name", Parameters().of_stage("experiment"))
def test_an_option_renews_the_trials_of_the_algorithms_that_take_it(name):
    value, algorithms = TAKEN_BY[name]
    assert renewed(keys(Parameters()), keys(Parameters(**{name: value}))) == algorithms


def test_the_options_have_the_names_that_solve_takes():
    parameters = Parameters(solver="auto", lp_solver="gurobi", time_limit=7, gap=0.1, work=2)
    options = {name: each.options(parameters, 0) for name, each in METHODS.items()}
    seed = int(sha256(b"(0, 0)").hexdigest()[:7], 16)  # another one would change stored results
    assert options["semi_opt"] == {"solver": "auto", "time_limit": 7, "gap": 0.1, "work": 2}
    assert (options["lpr"], options["bpt"]) == ({"solver": "gurobi"}, {})
    assert options["mine"] == {"seed": seed, "time_limit": 7, "solver": "auto"}


def test_seed_and_trial_renew_the_algorithms_that_draw_and_each_algorithm_has_its_own_key():
    usual, drawing = keys(Parameters()), {"search", "random", "mine"}
    assert renewed(usual, keys(Parameters(seed=1))) == drawing
    assert renewed(usual, keys(Parameters(), trial=1)) == drawing
    assert len(set(usual.values())) == len(METHODS)
    assert keys(Parameters(gap=0)) == usual


def test_a_further_path_renews_all_trials_but_those_of_oppt_opt():
    fewer = keys(Parameters(), instance=INSTANCE.first_paths(1))
    assert renewed(keys(Parameters()), fewer) == set(METHODS) - {"oppt_opt"}


def test_other_code_renews_the_trials(monkeypatch):
    usual = keys(Parameters())
    monkeypatch.setattr(fingerprints, "of_code", max)
    monkeypatch.setattr(jobs, "code_of", jobs.code_of.__wrapped__)
    assert renewed(usual, keys(Parameters())) == set(ALGORITHMS)


@pytest.mark.parametrize("name", Parameters().of_stage("instance"))
def test_a_parameter_of_the_instance_renews_its_trials(name):
    def key(parameters):
        instance = semiopp.make_instance(varied_routes(), parameters)
        return keys(parameters, instance=instance)["bpt"]

    usual = Parameters(reading="detour" if name == "detour" else "frequent")
    assert key(usual.but(**{name: OTHER_VALUES[name]})) != key(usual)


ROUTES, TRIPS = {"routes"}, {"routes", "trips"}
FIXES = {"routes", "trips", "fixes"}
STAGES_OF = {
    "engine": ("skmob", TRIPS),
    "grid": (9, ROUTES),
    "box": ("-34,151,-33.9,151.2", TRIPS),
    "thin_seconds": (120, FIXES),
    "max_speed": (150, FIXES),
    "stay_minutes": (9, TRIPS),
    "stay_radius": (90, TRIPS),
    "stay_fixes": (2, TRIPS),
    "gap_minutes": (9, TRIPS),
    "min_cells": (4, ROUTES),
    "hours": ("7-9", ROUTES),
    "time_zone": ("UTC+1", ROUTES),
    "layout": ("gowalla", FIXES),
    "columns": ("user:user", FIXES),
    "units": ("degrees", FIXES),
    "time_format": ("%Y-%m-%d %H:%M:%S", FIXES),
    "point_seconds": (15, FIXES),
    "date_order": ("day_first", FIXES),
    "axes": ("as_named", FIXES),
    "encoding": ("utf-8", FIXES),
}


def test_a_parameter_renews_the_stages_of_the_preprocessing_that_depend_on_it(monkeypatch):
    trace, usual, computed = commuters(users=2), Parameters(**SMALL), set()
    results, seen = {}, set()

    def cached(kind, key, compute):
        """Note each new key. The work is done only once, since only the keys matter here."""
        if (kind, repr(key)) not in seen:
            seen.add((kind, repr(key)))
            computed.add(kind)
            with suppress(InputError):
                results[kind] = compute()
        return dict(results[kind])

    monkeypatch.setattr(loading, "cached", cached)
    semiopp.load_routes(trace, usual)
    trips = results["trips"]
    monkeypatch.setattr(loading, "find_trips", lambda *_: trips)
    monkeypatch.setattr(loading.engines, "require", lambda _: None)

    for name in DECLARED:
        if name in usual.of_stage(*ROUTE_STAGES):
            value, expected = STAGES_OF[name]
        else:
            value, expected = OTHER_VALUES.get(name) or TAKEN_BY[name][0], set()
        computed.clear()
        semiopp.load_routes(trace, usual.but(**{name: value}))
        assert computed == expected, name
