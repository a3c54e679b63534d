"""A parameter that cannot change the answer is named, with the setting that makes it matter."""

import warnings
from itertools import product

import pytest

import semiopp
from semiopp import Parameters
from semiopp.parameters import effects
from tests.made_routes import OTHER_VALUES, varied_routes

SETTINGS = [
    Parameters(paths=paths, reading=reading, extra_paths=extra, tasks=30)
    for paths, reading, extra in product([None, 1, 4], ["frequent", "detour"], ["both", "draws"])
]


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_the_declared_conditions_are_those_under_which_the_instance_changes(name):
    for usual in SETTINGS:
        other = usual.but(**{name: 0 if name == "detour" else OTHER_VALUES[name]})
        same = len({semiopp.make_instance(varied_routes(), p) for p in (usual, other)}) == 1
        if effects.unmet_condition(name, [other]):
            assert same, other
        elif name != "reading":  # these users have the same first route under every reading
            assert not same, other


def notes(vary, values, algorithms="bpt", **changes):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        small = Parameters(trials=2, tasks=30)
        result = semiopp.sweep(
            vary, values, varied_routes(), small, algorithms=algorithms, **changes
        )
    assert [str(each.message) for each in caught] == list(result.notes)
    return list(result.notes)


def test_values_that_give_the_same_trials_are_named():
    assert notes("detour", [0, 2, 4]) == [
        "detour=0, 2 and 4 give the same trials on Hooks, so their results cannot differ. "
        "detour matters only with reading=detour."
    ]
    assert notes("detour", [0, 2, 4], reading="detour") == []
    assert notes("paths", [5, 6, 7]) == [
        "paths=6 and 7 give the same trials on Hooks, so their results cannot differ."
    ]
    assert notes("gap", [0.01, 0.1])[0].endswith("None of the algorithms takes it.")
    assert notes("gap", [0.01, 0.1], "oppt_opt") == []


def test_values_that_differ_only_in_a_later_trial_are_not_named():
    def instances(trial):
        settings = [Parameters(workers=1, min_routes=n) for n in (5, 6)]
        return {semiopp.make_instance(varied_routes(), p, trial) for p in settings}

    first = next(trial for trial in range(99) if len(instances(trial)) == 2)
    assert first >= 2
    assert notes("min_routes", [5, 6], workers=1, trials=first) != []
    assert notes("min_routes", [5, 6], workers=1, trials=first + 1) == []


def test_a_parameter_that_was_set_in_vain_is_named():
    assert notes("budget", [500], detour=4, lp_solver="gurobi") == [
        "detour=4 has no effect on these trials. It matters only with reading=detour.",
        "lp_solver=gurobi has no effect on these trials. None of the algorithms takes it.",
    ]
    assert notes("reading", ["frequent", "detour"], detour=4) == []
    assert "only with paths=auto" in notes("paths", [2, 3], paths_mean=4)[0]


def test_parameters_for_other_traces_are_named():
    parameters = Parameters(layout="tdrive", box="39,116,40,117")
    assert effects.not_for_these_traces(parameters, {"Mine": "own"}) == []
    assert effects.not_for_these_traces(parameters, {"GeoLife": "geolife", "NCCU": "nccu"}) == [
        "layout=tdrive has no effect on GeoLife and NCCU. It says how a trace of your own is read.",
        "box=39,116,40,117 has no effect on NCCU. All of its area is used.",
    ]
